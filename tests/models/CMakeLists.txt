ravel_test(models
  SOURCES faults_test.cpp ignored_orderings_test.cpp loops_test.cpp reductions_test.cpp relations_test.cpp room_test.cpp
    rules_test.cpp spins_test.cpp storage_test.cpp
  USES test_support)
