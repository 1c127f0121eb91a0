add_library(test_support STATIC litmus_text.cpp random_dialects.cpp random_litmus.cpp)
target_include_directories(test_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_support PUBLIC ravel_engine ravel_litmus ravel_report)

add_library(test_compile STATIC compile.cpp)
target_include_directories(test_compile PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(test_compile PRIVATE fmt::fmt)
