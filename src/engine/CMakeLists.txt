ravel_layer(engine
  SOURCES microarchitecture.cpp models.cpp other_engines.cpp reorder_models.cpp sampling.cpp tracing.cpp
  USES ravel_cat ravel_graph ravel_core ravel_reorder ravel_search ravel_storage ravel_thread ravel_trace)
