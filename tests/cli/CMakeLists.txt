find_package(nlohmann_json REQUIRED)

ravel_test(cli
  SOURCES examples_test.cpp harness.cpp inputs_test.cpp models_test.cpp run_test.cpp step_test.cpp terminal_test.cpp usage_test.cpp
  USES ravel_core nlohmann_json::nlohmann_json)
target_compile_definitions(cli_test PRIVATE RAVEL_PROGRAM="$<TARGET_FILE:ravel>")
add_dependencies(cli_test ravel)

ravel_test(races_command
  SOURCES harness.cpp races_test.cpp
  USES ravel_core nlohmann_json::nlohmann_json)
target_compile_definitions(races_command_test PRIVATE RAVEL_PROGRAM="$<TARGET_FILE:ravel>")
add_dependencies(races_command_test ravel)
