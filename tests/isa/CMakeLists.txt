find_library(UNICORN_LIBRARY unicorn REQUIRED)

ravel_test(isa
  SOURCES
    dependencies_test.cpp diagnostics_test.cpp encoding_test.cpp results_test.cpp unicorn_test.cpp
    interpreter.cpp samples.cpp
  USES ravel_isa ${UNICORN_LIBRARY})
