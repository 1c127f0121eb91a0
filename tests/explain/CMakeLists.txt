ravel_test(explain
  SOURCES corpus.cpp fences_test.cpp why_test.cpp
  USES ravel_explain ravel_fences test_support)
target_compile_definitions(explain_test PRIVATE RAVEL_SHARED_DIR="${RAVEL_SHARED}")
