ravel_test(aarch64
  SOURCES dependencies_test.cpp diagnostics_test.cpp encoding_test.cpp results_test.cpp system_test.cpp unicorn_test.cpp
  USES isa_test_support)
