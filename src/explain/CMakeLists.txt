ravel_layer(explain
  SOURCES dot.cpp drawing.cpp layout.cpp svg.cpp why.cpp why_report.cpp
  USES ravel_input ravel_report ravel_session ravel_stepper)
target_link_libraries(ravel_explain PRIVATE nlohmann_json::nlohmann_json)
