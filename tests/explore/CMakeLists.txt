ravel_test(explore
  SOURCES compiled_test.cpp random_test.cpp session_test.cpp support.cpp trace_test.cpp witness_test.cpp
  USES test_compile test_support)
target_compile_definitions(explore_test PRIVATE RAVEL_SHARED_DIR="${RAVEL_SHARED}")
