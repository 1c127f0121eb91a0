ravel_layer(stepper
  SOURCES histogram.cpp state_text.cpp stepper.cpp trace_text.cpp
  USES ravel_input ravel_report ravel_session)
target_link_libraries(ravel_stepper PRIVATE nlohmann_json::nlohmann_json)
