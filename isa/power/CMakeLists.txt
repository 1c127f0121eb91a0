target_sources(ravel_isa PRIVATE operands.cpp power.cpp table.cpp)
