ravel_layer(session
  SOURCES breakpoints.cpp machine_view.cpp scheduler.cpp session.cpp stepping_rules.cpp
  USES ravel_engine)
