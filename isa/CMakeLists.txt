ravel_layer(isa
  SOURCES instruction_set.cpp common/refusal.cpp common/table.cpp common/tokens.cpp
  USES ravel_core)

add_subdirectory(aarch64)
add_subdirectory(arm)
add_subdirectory(power)
add_subdirectory(riscv)
add_subdirectory(x86)
