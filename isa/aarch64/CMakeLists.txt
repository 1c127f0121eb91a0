target_sources(ravel_isa PRIVATE
  aarch64.cpp
  address_operands.cpp
  decoder.cpp
  diagnose.cpp
  encoding.cpp
  immediate_operands.cpp
  keyword_operands.cpp
  mnemonics.cpp
  register_operands.cpp
  registers.cpp
  syntax.cpp
  table_arithmetic.cpp
  table_atomic.cpp
  table_bits.cpp
  table_control.cpp
  table_memory.cpp)
