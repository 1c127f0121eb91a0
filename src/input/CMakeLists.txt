ravel_layer(input
  SOURCES compiled_input.cpp compiled_names.cpp input.cpp litmus_names.cpp register_names.cpp
  USES ravel_elf ravel_engine ravel_litmus ravel_wsl)
target_link_libraries(ravel_input PRIVATE ${ZYDIS_LIBRARY})
