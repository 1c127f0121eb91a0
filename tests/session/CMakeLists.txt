ravel_test(session
  SOURCES compiled_test.cpp random_test.cpp session_test.cpp support.cpp witness_test.cpp
  USES test_compile test_support ravel_input ravel_session)
target_compile_definitions(session_test PRIVATE RAVEL_SHARED_DIR="${RAVEL_SHARED}")
