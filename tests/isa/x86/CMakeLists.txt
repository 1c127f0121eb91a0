ravel_test(x86
  SOURCES executors.cpp results_test.cpp samples.cpp syntax_test.cpp
  USES isa_test_support)
