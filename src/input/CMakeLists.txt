ravel_layer(input
  SOURCES input.cpp litmus_names.cpp register_names.cpp
  USES ravel_litmus ravel_wsl)
