ravel_layer(fences
  SOURCES cheapest_sets.cpp dialect.cpp edits.cpp fence_report.cpp fences.cpp listing.cpp
  USES ravel_engine ravel_litmus ravel_report)
target_link_libraries(ravel_fences PRIVATE nlohmann_json::nlohmann_json)
