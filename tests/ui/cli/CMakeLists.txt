add_library(cli_harness STATIC harness.cpp)
target_link_libraries(cli_harness PUBLIC ravel_library GTest::gmock)
target_compile_definitions(cli_harness PUBLIC RAVEL_PROGRAM="$<TARGET_FILE:ravel>")

ravel_test(cli
  SOURCES examples_test.cpp executables_test.cpp inputs_test.cpp models_test.cpp races_test.cpp run_test.cpp
          step_test.cpp terminal_test.cpp usage_test.cpp
  USES cli_harness)
