target_sources(ravel_isa PRIVATE
  lowering.cpp
  mnemonics.cpp
  operands.cpp
  parse.cpp
  registers.cpp
  table.cpp
  x86.cpp)
