ravel_layer(search
  SOURCES arena.cpp hang.cpp machine.cpp path_search.cpp sampler.cpp state_codec.cpp storage_table.cpp task_pool.cpp
          thread_table.cpp visited_set.cpp walker.cpp
  USES ravel_core TBB::tbb)

# ThreadSanitizer cannot see how libtbb hands over and reuses its task objects, and only this file touches them.
# It still sees this file's mutex, and checks all that the tasks do.
if(RAVEL_SANITIZE STREQUAL "thread")
  set_source_files_properties(task_pool.cpp PROPERTIES COMPILE_OPTIONS -fno-sanitize=thread)
endif()
