ravel_layer(search
  SOURCES arena.cpp machine.cpp state_codec.cpp storage_table.cpp task_pool.cpp thread_table.cpp visited_set.cpp
  USES ravel_core TBB::tbb)
