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
# An instruction table is checked at compile time, as one expression.
add_compile_options($<$<CXX_COMPILER_ID:Clang>:-fconstexpr-steps=100000000>)
# It looks only at a unit's main file, so it takes effect in a build that goes file by file.
add_compile_options($<$<CXX_COMPILER_ID:GNU>:-Wunused-const-variable=1>)
if(RAVEL_SANITIZE)
  add_compile_options(-fsanitize=${RAVEL_SANITIZE} -fno-sanitize-recover=all -g1 -Og -UNDEBUG -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=${RAVEL_SANITIZE})
endif()

find_package(absl REQUIRED)
find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(TBB REQUIRED)
find_library(ELF_LIBRARY elf REQUIRED)
find_library(DW_LIBRARY dw REQUIRED)
find_library(ZYDIS_LIBRARY Zydis REQUIRED)
find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

# Includes name their path from the root, and scripts/layers checks them against the order of the layers.
include_directories(${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)

# Everything but the user interfaces.
add_library(ravel_library STATIC)
# Each shared library adds to the start of every command, and abseil has dozens. So its archives go first, if it has any.
foreach(part raw_hash_set hash city low_level_hash throw_delegate raw_logging_internal)
  find_library(ABSL_${part}_ARCHIVE libabsl_${part}.a)
  target_link_libraries(ravel_library PUBLIC $<BUILD_INTERFACE:$<$<BOOL:${ABSL_${part}_ARCHIVE}>:${ABSL_${part}_ARCHIVE}>>)
endforeach()
target_link_libraries(ravel_library PUBLIC absl::flat_hash_map absl::flat_hash_set Boost::headers fmt::fmt TBB::tbb elf dw Zydis
  $<BUILD_INTERFACE:nlohmann_json::nlohmann_json> $<BUILD_INTERFACE:${XXHASH_LIBRARY}>)

# ravel_part(NAME FOLDER...): the sources in these folders, as one target and so one unit of a unity build.
function(ravel_part name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(ravel_${name} OBJECT ${sources})
  target_link_libraries(ravel_${name} PRIVATE
    absl::flat_hash_map Boost::headers fmt::fmt nlohmann_json::nlohmann_json TBB::tbb)
  target_sources(ravel_library PRIVATE $<TARGET_OBJECTS:ravel_${name}>)
endfunction()

ravel_part(core src/core src/core/process)
ravel_part(isa isa isa/*)
ravel_part(litmus litmus)
ravel_part(wsl litmus/wsl)
ravel_part(elf elf)
ravel_part(process elf/process)
ravel_part(thread models/thread)
ravel_part(storage models/storage)
ravel_part(reorder models/reorder)
ravel_part(cat_language models/cat/circuit models/cat/language)
ravel_part(cat models/cat/engine)
ravel_part(graph models/graph)
ravel_part(solo models/solo)
ravel_part(search src/search)
ravel_part(engine src/explore)
ravel_part(trace src/explore/trace)
ravel_part(session src/explore/session src/explore/input)
ravel_part(why src/analysis/why src/analysis/against)
ravel_part(fences src/analysis/fences)
ravel_part(analysis src/analysis/races src/analysis/refine src/analysis/hardware)
ravel_part(report src/report src/report/graph)
ravel_part(logs src/report/logs)
ravel_part(suite src/suite)

# The bundled cat files, and the C runtime of `ravel hardware`, go into the program as text.
file(GLOB cat_files CONFIGURE_DEPENDS models/cat/*.cat models/cat/library/*.cat)
add_custom_command(OUTPUT bundled_files.cxx DEPENDS ${cat_files} models/cat/embed.cmake VERBATIM
  COMMAND ${CMAKE_COMMAND} "-DFILES=${cat_files}" -DOUTPUT=bundled_files.cxx
          -P ${PROJECT_SOURCE_DIR}/models/cat/embed.cmake)
target_sources(ravel_library PRIVATE ${PROJECT_BINARY_DIR}/bundled_files.cxx)
set_target_properties(ravel_library PROPERTIES UNITY_BUILD OFF)

file(READ src/analysis/hardware/runtime.c RAVEL_RUNTIME_TEXT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS src/analysis/hardware/runtime.c)
file(CONFIGURE OUTPUT generated/runtime_text.inc CONTENT "R\"runtime(@RAVEL_RUNTIME_TEXT@)runtime\"\n" @ONLY)
target_include_directories(ravel_analysis PRIVATE ${PROJECT_BINARY_DIR}/generated)

# ThreadSanitizer cannot see how libtbb hands over and reuses its task objects, and only this file touches them.
# It still sees this file's mutex, and checks all that the tasks do.
if(RAVEL_SANITIZE STREQUAL "thread")
  set_source_files_properties(src/search/task_pool.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()

add_subdirectory(src/ui)
include(cmake/install.cmake)

if(RAVEL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
