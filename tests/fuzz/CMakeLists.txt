# Here libFuzzer drives the ordinary build, which costs one small file. scripts/fuzz instruments everything.
file(GLOB clang_runtimes /usr/lib/llvm-16/lib/clang/*/lib/linux)
find_library(LIBFUZZER clang_rt.fuzzer-${CMAKE_SYSTEM_PROCESSOR} HINTS ${clang_runtimes})
if(NOT LIBFUZZER)
  message(WARNING "libFuzzer was not found, so the fuzz test is skipped; install libclang-rt-16-dev")
  return()
endif()

add_executable(fuzz_readers readers.cpp)
target_link_libraries(fuzz_readers PRIVATE ravel_library ${LIBFUZZER})
add_test(NAME fuzz COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run $<TARGET_FILE:fuzz_readers> ${CMAKE_CURRENT_BINARY_DIR}/work)
