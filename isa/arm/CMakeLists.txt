target_sources(ravel_isa PRIVATE arm.cpp operands.cpp table.cpp)
