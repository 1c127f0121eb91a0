ravel_test(riscv
  SOURCES encoding_test.cpp lowering_test.cpp qemu_test.cpp unicorn_test.cpp
  USES isa_test_support)
