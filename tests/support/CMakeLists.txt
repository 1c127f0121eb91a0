add_library(test_support STATIC litmus_text.cpp random_dialects.cpp random_litmus.cpp)
target_link_libraries(test_support PUBLIC ravel_library)

add_library(test_compile STATIC compile.cpp)
target_link_libraries(test_compile PRIVATE fmt::fmt)
