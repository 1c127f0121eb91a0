# A project of its own, which needs only an installed ravel.
cmake_minimum_required(VERSION 3.25)
project(client LANGUAGES CXX)

find_package(ravel 0.1 REQUIRED)
add_executable(client client.cpp)
target_link_libraries(client PRIVATE ravel::ravel)
