ravel_layer(wsl
  SOURCES action.cpp contexts.cpp evaluate.cpp lower.cpp module.cpp parser.cpp source_names.cpp tokens.cpp
          values.cpp wsl.cpp
  USES ravel_core ravel_litmus)

# Other layers include "wsl/syntax.hpp", as several have a header of such a name.
set_target_properties(ravel_wsl PROPERTIES INTERFACE_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR})
