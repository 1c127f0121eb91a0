ravel_test(analysis
  SOURCES corpus.cpp fences_test.cpp why_test.cpp
  USES test_support)
target_compile_definitions(analysis_test PRIVATE RAVEL_SHARED_DIR="${RAVEL_SHARED}")
