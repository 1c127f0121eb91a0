ravel_layer(engine
  SOURCES other_engines.cpp microarchitecture.cpp models.cpp sampling.cpp tracing.cpp reorder_models.cpp
  USES ravel_cat ravel_graph ravel_core ravel_reorder ravel_search ravel_storage ravel_thread ravel_trace)
