# From the thread subsystem it takes only the policy, which says how each architecture departs from Arm.
ravel_layer(graph
  SOURCES accesses.cpp execute.cpp explorer.cpp graph.cpp graphs.cpp knowledge.cpp locks.cpp loops.cpp memory.cpp
          schedule.cpp thunks.cpp witness.cpp
  USES ravel_core ravel_thread)
