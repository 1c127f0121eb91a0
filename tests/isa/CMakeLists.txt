find_library(UNICORN_LIBRARY unicorn REQUIRED)

add_library(isa_test_support STATIC effects.cpp interpreter.cpp samples.cpp)
target_link_libraries(isa_test_support PUBLIC ravel_library ${UNICORN_LIBRARY})

add_library(isa_table_checks STATIC table_checks.cpp)
target_link_libraries(isa_table_checks PUBLIC isa_test_support GTest::gmock)

add_subdirectory(aarch64)
add_subdirectory(arm)
add_subdirectory(power)
add_subdirectory(riscv)
add_subdirectory(x86)

ravel_test(isa SOURCES annotations_test.cpp both_ways_test.cpp USES isa_test_support test_support test_compile)
ravel_test(floating SOURCES floating_test.cpp USES isa_test_support)
