ravel_test(process
  SOURCES equivalence_test.cpp findings_test.cpp forms_test.cpp host_test.cpp random_programs.cpp robustness_test.cpp
    summaries_test.cpp support.cpp words_test.cpp
  USES test_compile)
