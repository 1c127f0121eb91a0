# Debian's own Python is the one that has its selenium.
foreach(part graphs server page)
  add_test(NAME web_${part} COMMAND /usr/bin/python3 -B -m unittest test_${part}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(web_${part} PROPERTIES ENVIRONMENT RAVEL_PROGRAM=$<TARGET_FILE:ravel>)
endforeach()
