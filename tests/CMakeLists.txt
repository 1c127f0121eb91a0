find_package(GTest REQUIRED)

# The corpus is not part of the repository. Without it the tests that need it are reported as skipped.
set(RAVEL_SHARED "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH "The folder that holds corpus/ and tools/conformance")

# Compiling the tests takes longer than running them.
add_compile_options(-O1)
add_compile_definitions(RAVEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One test program per layer. Tests find the examples through RAVEL_SOURCE_DIR.
function(ravel_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name}_test ${TEST_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${TEST_USES} ravel_library GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()

foreach(folder support isa litmus litmus/wsl elf models models/engines models/x86_cc search explore analysis report suite
    ui/cli ui/web conformance fuzz docs scripts)
  add_subdirectory(${folder})
endforeach()
