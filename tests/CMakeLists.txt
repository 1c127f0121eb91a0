find_package(GTest REQUIRED)

# The corpus is not part of the repository. Without it the tests that need it are reported as skipped.
set(RAVEL_SHARED "${PROJECT_SOURCE_DIR}/../shared" CACHE PATH "The folder of corpus/, cases/, released/ and tools/")

# Compiling the tests takes longer than running them.
if(NOT RAVEL_SANITIZE)
  add_compile_options($<$<CONFIG:Release>:-O1>)
endif()
add_compile_definitions(RAVEL_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

# One test program per layer. Tests find the examples through RAVEL_SOURCE_DIR.
function(ravel_test name)
  cmake_parse_arguments(TEST "" "" "SOURCES;USES" ${ARGN})
  add_executable(${name}_test ${TEST_SOURCES})
  target_link_libraries(${name}_test PRIVATE ${TEST_USES} ravel_library GTest::gmock GTest::gtest_main)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1)
endfunction()

foreach(folder support isa litmus litmus/wsl elf process models models/engines models/x86_cc search explore analysis
    report suite ui/cli ui/web conformance fuzz docs scripts)
  add_subdirectory(${folder})
endforeach()

# The target headers_alone compiles each header that no source includes first, and so shows that it is whole.
if(NOT CMAKE_UNITY_BUILD)
  set(patterns include isa litmus elf models src tests)
  list(TRANSFORM patterns REPLACE .+ ${PROJECT_SOURCE_DIR}/\\0/*.hpp)
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR} ${patterns})
  add_library(headers_alone OBJECT EXCLUDE_FROM_ALL)
  target_link_libraries(headers_alone PRIVATE ravel_library GTest::gmock)
  foreach(header ${headers})
    string(REGEX REPLACE hpp$ cpp source ${PROJECT_SOURCE_DIR}/${header})
    set(first_include "")
    if(EXISTS ${source})
      file(STRINGS ${source} first_include REGEX "^#include" LIMIT_COUNT 1)
    endif()
    if(NOT first_include STREQUAL "#include \"${header}\"")
      file(CONFIGURE OUTPUT alone/${header}.cxx CONTENT "#include \"${header}\"\n")
      target_sources(headers_alone PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/alone/${header}.cxx)
    endif()
  endforeach()
endif()
