find_library(XXHASH_LIBRARY NAMES libxxhash.a xxhash REQUIRED)

ravel_layer(runs SOURCES files.cpp process.cpp result_store.cpp slurm.cpp USES ravel_core)
target_link_libraries(ravel_runs PRIVATE ${XXHASH_LIBRARY})
