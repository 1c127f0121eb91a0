ravel_layer(reorder
  SOURCES describe.cpp moves.cpp pipeline.cpp process.cpp reorder_thread.cpp write_list.cpp
  USES ravel_core ravel_storage ravel_thread)

# Other layers include "reorder/process.hpp", as several have a header of such a name.
set_target_properties(ravel_reorder PROPERTIES INTERFACE_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/models)
