file(GLOB cat_files CONFIGURE_DEPENDS *.cat library/*.cat)
set(bundle ${CMAKE_CURRENT_BINARY_DIR}/bundled_files.cxx)
add_custom_command(OUTPUT ${bundle}
  COMMAND ${CMAKE_COMMAND} "-DFILES=${cat_files}" -DOUTPUT=${bundle} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${cat_files} embed.cmake VERBATIM)
set_source_files_properties(${bundle} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

ravel_layer(cat_language
  SOURCES ${bundle} circuit/circuit.cpp circuit/evaluator.cpp language/algebra.cpp language/builtins.cpp
          language/expression_parser.cpp language/interpreter.cpp language/lexer.cpp language/parser.cpp
          language/plan.cpp language/source.cpp
  USES ravel_core)
target_include_directories(ravel_cat_language PUBLIC circuit language)

# From the thread subsystem it takes only the loop policy, so that both kinds of model cut a loop in the same place.
ravel_layer(cat
  SOURCES engine/candidate.cpp engine/cycles.cpp engine/find_patches.cpp engine/loaded_model.cpp engine/outcomes.cpp
          engine/path_accesses.cpp engine/path_builder.cpp engine/paths.cpp engine/possible_values.cpp engine/refute.cpp
          engine/solver.cpp engine/walk.cpp engine/witness.cpp
  USES ravel_cat_language ravel_thread)
target_include_directories(ravel_cat PUBLIC engine)
