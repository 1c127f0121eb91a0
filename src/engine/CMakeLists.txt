ravel_layer(engine
  SOURCES microarchitecture.cpp models.cpp
  USES ravel_core ravel_search ravel_storage ravel_thread)
