ravel_test(elf
  SOURCES exploration_test.cpp instructions_test.cpp loading_test.cpp programs_test.cpp round_robin.cpp
    stand_ins_test.cpp
  USES isa_test_support test_compile)
target_compile_definitions(elf_test PRIVATE RAVEL_HOST="${CMAKE_HOST_SYSTEM_PROCESSOR}")
