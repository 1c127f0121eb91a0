ravel_test(engines
  SOURCES cat_engine_test.cpp cat_language_test.cpp equivalence_test.cpp graph_ordering_test.cpp iflat_test.cpp
  USES test_support)
