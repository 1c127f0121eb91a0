ravel_layer(thread
  SOURCES code.cpp describe.cpp flat_thread.cpp loops.cpp obstacles.cpp private_memory.cpp settle.cpp
          settle_accesses.cpp settle_fetch.cpp settle_instance.cpp settle_issue.cpp summary.cpp thread_state.cpp
          transitions.cpp variants.cpp
  USES ravel_core)
