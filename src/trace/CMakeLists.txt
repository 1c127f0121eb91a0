ravel_layer(trace
  SOURCES execution.cpp journal.cpp replay.cpp trace.cpp
  USES ravel_core)
