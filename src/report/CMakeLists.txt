find_package(nlohmann_json REQUIRED)

ravel_layer(report
  SOURCES findings.cpp json.cpp log.cpp notation.cpp
  USES ravel_core ravel_litmus)
target_link_libraries(ravel_report PRIVATE nlohmann_json::nlohmann_json)
