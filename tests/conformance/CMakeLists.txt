foreach(check references equivalences jobs reductions)
  add_test(NAME corpus_${check} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check ${check} $<TARGET_FILE:ravel> ${RAVEL_SHARED})
  set_tests_properties(corpus_${check} PROPERTIES SKIP_RETURN_CODE 77 LABELS corpus)
endforeach()
