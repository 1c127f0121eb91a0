ravel_layer(isa
  SOURCES instruction_set.cpp common/tokens.cpp
  USES ravel_core)

add_subdirectory(aarch64)
