cmake_minimum_required(VERSION 3.25)
project(ravel VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
# With -DCMAKE_UNITY_BUILD=ON each target is one translation unit, as most of a file's time goes on library headers.
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0 CACHE STRING "Files in each unit of a unity build, or 0 for a whole target")

option(RAVEL_TESTS "Build the tests" OFF)
option(RAVEL_WERROR "Treat compiler warnings as errors" OFF)
set(RAVEL_SANITIZE "" CACHE STRING "Sanitizers, as for -fsanitize=: 'thread' or 'address,undefined'")

add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers $<$<BOOL:${RAVEL_WERROR}>:-Werror>)
# GCC 12 sees an overread that is not there whenever one of Boost's small_vectors is moved.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wno-stringop-overread>)
if(RAVEL_SANITIZE)
  add_compile_options(-fsanitize=${RAVEL_SANITIZE} -fno-sanitize-recover=all -g1 -O1 -UNDEBUG)
  add_link_options(-fsanitize=${RAVEL_SANITIZE})
endif()

find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)

# A layer sees its own headers and those of the layers that it names, so the build enforces the layering.
function(ravel_layer name)
  cmake_parse_arguments(LAYER "" "" "SOURCES;USES" ${ARGN})
  add_library(ravel_${name} STATIC ${LAYER_SOURCES})
  target_include_directories(ravel_${name} PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(ravel_${name} PUBLIC ${LAYER_USES})
endfunction()

foreach(layer src/core isa litmus elf wsl models/thread models/storage models/reorder models/cat models/graph
    src/search src/trace src/engine src/session src/input src/races src/report src/refine src/explain src/fences
    src/hardware src/logs src/runs src/stepper src/web src/library src/cli)
  add_subdirectory(${layer})
endforeach()

include(cmake/install.cmake)

if(RAVEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
