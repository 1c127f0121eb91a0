# Boost and libedit are linked statically, as each shared library adds to the start of every command.
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Threads REQUIRED)
# Debian 12's cpp-httplib has only a pkg-config file.
find_package(httplib QUIET)
if(NOT httplib_FOUND)
  find_package(PkgConfig REQUIRED)
  pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)
  add_library(httplib::httplib ALIAS PkgConfig::HTTPLIB)
endif()

file(GLOB terminal CONFIGURE_DEPENDS terminal/*.cpp)
add_library(ravel_terminal STATIC ${terminal})
target_link_libraries(ravel_terminal PUBLIC ravel_library)

file(GLOB assets CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  web/page/*.css web/page/*.html web/page/*.js web/page/*.svg ${PROJECT_SOURCE_DIR}/examples/*/*.litmus
  ${PROJECT_SOURCE_DIR}/examples/*/*.wsl)
list(JOIN assets "|" joined)
list(TRANSFORM assets PREPEND ${PROJECT_SOURCE_DIR}/)
add_custom_command(OUTPUT assets.inc DEPENDS web/embed.cmake ${assets} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFILES=${joined} -DOUTPUT=assets.inc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/web/embed.cmake)

# Apart, so that a change to the page or an example compiles little.
add_library(ravel_assets STATIC web/assets.cpp assets.inc)
target_include_directories(ravel_assets PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

file(GLOB web CONFIGURE_DEPENDS web/*.cpp)
list(FILTER web EXCLUDE REGEX "/(assets|http_module).cpp$")
add_library(ravel_web STATIC ${web})
target_link_libraries(ravel_web PUBLIC ravel_assets ravel_library ${CMAKE_DL_LIBS})

add_library(ravel_http MODULE web/http_module.cpp)
target_link_libraries(ravel_http PRIVATE httplib::httplib)
set_target_properties(ravel_http PROPERTIES
  PREFIX "" OUTPUT_NAME ravel-http LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ravel_http LIBRARY DESTINATION lib/ravel)

file(GLOB cli CONFIGURE_DEPENDS cli/*.cpp)
add_executable(ravel ${cli})
target_link_libraries(ravel PRIVATE
  ravel_terminal ravel_web Boost::program_options Threads::Threads -l:libedit.a -l:libtinfo.a -l:libbsd.a -l:libmd.a)
target_link_options(ravel PRIVATE LINKER:--as-needed)
target_compile_definitions(ravel PRIVATE RAVEL_VERSION="${PROJECT_VERSION}")
add_dependencies(ravel ravel_http)
set_target_properties(ravel PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
