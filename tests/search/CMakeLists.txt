ravel_test(search
  SOURCES search_test.cpp tables_test.cpp
  USES test_support)
