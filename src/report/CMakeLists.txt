ravel_layer(report
  SOURCES difference.cpp findings.cpp json.cpp log.cpp notation.cpp race_report.cpp reordering.cpp violation_trace.cpp
  USES ravel_core ravel_elf ravel_litmus ravel_races)
target_link_libraries(ravel_report PRIVATE nlohmann_json::nlohmann_json)
