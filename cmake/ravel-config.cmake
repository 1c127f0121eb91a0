# find_package(ravel) defines the target ravel::ravel.
include(CMakeFindDependencyMacro)
find_dependency(absl)
find_dependency(Boost 1.74)
find_dependency(fmt)
find_dependency(TBB)
include(${CMAKE_CURRENT_LIST_DIR}/ravel-targets.cmake)
