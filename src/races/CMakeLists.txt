ravel_layer(races
  SOURCES races.cpp sequential_thread.cpp
  USES ravel_core)
