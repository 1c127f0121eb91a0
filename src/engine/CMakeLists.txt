ravel_layer(engine
  SOURCES explore.cpp microarchitecture.cpp
  USES ravel_core ravel_search ravel_storage ravel_thread)
