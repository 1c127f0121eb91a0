find_library(ELF_LIBRARY elf REQUIRED)
find_library(DW_LIBRARY dw REQUIRED)
find_library(ZYDIS_LIBRARY Zydis REQUIRED)

ravel_layer(elf
  SOURCES code.cpp debug_info.cpp decode.cpp decode_aarch64.cpp decode_aarch64_vectors.cpp decode_riscv.cpp
          decode_x86.cpp decode_x86_vectors.cpp dwarf_types.cpp elf.cpp image.cpp library.cpp library_atomics.cpp
          library_locks.cpp library_memory.cpp library_threads.cpp question.cpp routine.cpp vectors.cpp
  USES ravel_core ravel_isa ravel_litmus)
target_link_libraries(ravel_elf PRIVATE TBB::tbb ${DW_LIBRARY} ${ELF_LIBRARY} ${ZYDIS_LIBRARY})
