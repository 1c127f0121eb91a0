foreach(check references equivalences jobs reductions)
  add_test(NAME corpus_${check} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check ${check} $<TARGET_FILE:ravel> ${RAVEL_SHARED})
  set_tests_properties(corpus_${check} PROPERTIES SKIP_RETURN_CODE 77 LABELS corpus)
endforeach()

foreach(folder litmus reports released)
  add_test(NAME cases_${folder} COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/cases ${folder} ${PROJECT_BINARY_DIR} ${RAVEL_SHARED})
  set_tests_properties(cases_${folder} PROPERTIES SKIP_RETURN_CODE 77 LABELS cases)
endforeach()
add_test(NAME cases_programs COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/programs $<TARGET_FILE:ravel> ${RAVEL_SHARED})
set_tests_properties(cases_programs PROPERTIES SKIP_RETURN_CODE 77 LABELS cases PROCESSORS 2)
# Some of these time ravel. Installing writes files in the build folder, as the package's test does.
set_tests_properties(cases_litmus cases_released PROPERTIES RUN_SERIAL ON)
