ravel_test(x86
  SOURCES compiled_test.cpp executors.cpp results_test.cpp samples.cpp syntax_test.cpp
  USES isa_test_support)
