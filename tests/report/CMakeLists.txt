ravel_test(report
  SOURCES json_test.cpp log_test.cpp
  USES ravel_report nlohmann_json::nlohmann_json)
