# The runtime is C, and goes into the program as text.
file(READ runtime.c RAVEL_RUNTIME_TEXT)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS runtime.c)
file(CONFIGURE OUTPUT runtime_text.inc CONTENT "R\"runtime(@RAVEL_RUNTIME_TEXT@)runtime\"\n" @ONLY)

ravel_layer(hardware
  SOURCES dialects.cpp harness.cpp thread_assembly.cpp x86_text.cpp
  USES ravel_core ravel_litmus ravel_report)
target_include_directories(ravel_hardware PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
