ravel_layer(litmus
  SOURCES code_table.cpp comments.cpp condition.cpp condition_parser.cpp environment.cpp header.cpp initial_state.cpp
          litmus.cpp own_code.cpp scanner.cpp symbols.cpp terms.cpp text.cpp value_type.cpp
  USES ravel_core ravel_isa)
