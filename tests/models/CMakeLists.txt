ravel_test(models
  SOURCES faults_test.cpp loops_test.cpp reductions_test.cpp relations_test.cpp rules_test.cpp storage_test.cpp
  USES test_support)
