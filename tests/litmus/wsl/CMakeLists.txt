ravel_test(wsl
  SOURCES language_test.cpp litmus_test.cpp paper_semantics.cpp refine_test.cpp rules_test.cpp stepping_test.cpp
  USES cli_harness test_support)

add_test(NAME corpus_reorder COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/corpus $<TARGET_FILE:ravel> ${RAVEL_SHARED})
set_tests_properties(corpus_reorder PROPERTIES SKIP_RETURN_CODE 77 LABELS corpus)
