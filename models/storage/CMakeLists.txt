ravel_layer(storage
  SOURCES flat_memory.cpp
  USES ravel_core)
