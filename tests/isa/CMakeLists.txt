find_library(UNICORN_LIBRARY unicorn REQUIRED)

add_library(isa_test_support STATIC interpreter.cpp)
target_include_directories(isa_test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(isa_test_support PUBLIC ravel_isa ${UNICORN_LIBRARY})

add_subdirectory(aarch64)
add_subdirectory(x86)
