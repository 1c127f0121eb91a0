ravel_test(litmus
  SOURCES diagnostics_test.cpp parse_test.cpp text_test.cpp)
