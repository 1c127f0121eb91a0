ravel_layer(refine
  SOURCES counterexample.cpp refine.cpp refinement_report.cpp
  USES ravel_engine ravel_report ravel_session ravel_wsl)
target_link_libraries(ravel_refine PRIVATE nlohmann_json::nlohmann_json)
