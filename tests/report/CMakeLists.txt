ravel_test(report
  SOURCES json_test.cpp log_test.cpp)
