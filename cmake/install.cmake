# `cmake --install` and `cpack`: the program, its manual and completion, the examples and the library.
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set_target_properties(ravel_library PROPERTIES OUTPUT_NAME ravel EXPORT_NAME ravel)
target_compile_features(ravel_library INTERFACE cxx_std_20)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ravel)
install(TARGETS ravel)
install(TARGETS ravel_library EXPORT ravel-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT ravel-targets NAMESPACE ravel:: DESTINATION ${package_folder})
write_basic_package_version_file(ravel-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/ravel-config.cmake ${PROJECT_BINARY_DIR}/ravel-config-version.cmake DESTINATION ${package_folder})
install(DIRECTORY include/ravel TYPE INCLUDE)
install(DIRECTORY docs examples TYPE DOC)
install(FILES README.md LICENSE TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)

# The program writes these two from its own tables of commands and options.
install(CODE "
  execute_process(COMMAND \"$<TARGET_FILE:ravel>\" --man-page
    OUTPUT_FILE \"${PROJECT_BINARY_DIR}/ravel.1\" COMMAND_ERROR_IS_FATAL ANY)
  execute_process(COMMAND \"$<TARGET_FILE:ravel>\" --bash-completion
    OUTPUT_FILE \"${PROJECT_BINARY_DIR}/ravel.bash\" COMMAND_ERROR_IS_FATAL ANY)")
install(FILES ${PROJECT_BINARY_DIR}/ravel.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES ${PROJECT_BINARY_DIR}/ravel.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions
  RENAME ravel)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The ravel contributors")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "lists everything that concurrent machine code can do")
set(CPACK_PACKAGE_DESCRIPTION "ravel explores litmus tests, compiled programs and small algorithms under the
memory models of Arm, RISC-V, x86 and POWER.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gcc, graphviz, libc6-dev, xz-utils")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "libabsl-dev, libboost-dev, libdw-dev, libfmt-dev, libtbb-dev, libzydis-dev, slurm-client")
include(CPack)
