target_sources(ravel_isa PRIVATE diagnose.cpp encoding.cpp registers.cpp riscv.cpp syntax.cpp table.cpp)
