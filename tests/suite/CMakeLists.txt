ravel_test(suite
  SOURCES compare_test.cpp hardware_test.cpp long_runs_test.cpp machine_test.cpp peer_options_test.cpp
          slurm_test.cpp timeout_test.cpp
  USES cli_harness)

add_test(NAME slurm COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/slurm $<TARGET_FILE:ravel>)
add_test(NAME corpus_hardware_logs COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/hardware-logs $<TARGET_FILE:ravel> ${RAVEL_SHARED})
set_tests_properties(slurm corpus_hardware_logs PROPERTIES SKIP_RETURN_CODE 77)
set_tests_properties(corpus_hardware_logs PROPERTIES LABELS corpus)
# A weak outcome needs two threads on cores at one time.
set_tests_properties(suite PROPERTIES PROCESSORS 2)

if(NOT RAVEL_SANITIZE)
  add_test(NAME limits COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/limits.py $<TARGET_FILE:ravel>)
  add_test(NAME package COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/package ${PROJECT_BINARY_DIR} ${RAVEL_SHARED})
  set_tests_properties(package PROPERTIES SKIP_RETURN_CODE 77)
endif()
