add_test(NAME manual COMMAND python3 -B -m unittest test_manual WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
set_tests_properties(manual PROPERTIES ENVIRONMENT RAVEL_PROGRAM=$<TARGET_FILE:ravel>)
