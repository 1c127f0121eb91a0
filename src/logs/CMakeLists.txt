ravel_layer(logs
  SOURCES check_report.cpp compare.cpp finding.cpp kinds.cpp log_reader.cpp log_state.cpp merge.cpp proposition.cpp
  USES ravel_core)
target_link_libraries(ravel_logs PRIVATE nlohmann_json::nlohmann_json)
