find_package(PkgConfig REQUIRED)
pkg_check_modules(HTTPLIB REQUIRED IMPORTED_TARGET cpp-httplib)

file(GLOB assets CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  page/*.css page/*.html page/*.js page/*.svg ${PROJECT_SOURCE_DIR}/examples/*/*.litmus
  ${PROJECT_SOURCE_DIR}/examples/*/*.wsl)
list(JOIN assets "|" joined)
list(TRANSFORM assets PREPEND ${PROJECT_SOURCE_DIR}/)
add_custom_command(OUTPUT assets.inc DEPENDS embed.cmake ${assets} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DROOT=${PROJECT_SOURCE_DIR} -DFILES=${joined} -DOUTPUT=assets.inc
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake)

# Apart, so that a change to the page or an example compiles little.
ravel_layer(assets SOURCES assets.cpp assets.inc)
target_include_directories(ravel_assets PRIVATE ${CMAKE_CURRENT_BINARY_DIR})

ravel_layer(web
  SOURCES http_loader.cpp questions.cpp start.cpp state_json.cpp workers.cpp
  USES ravel_assets ravel_explain ravel_fences ${CMAKE_DL_LIBS})
target_link_libraries(ravel_web PRIVATE nlohmann_json::nlohmann_json)

add_library(ravel_http MODULE http_module.cpp)
target_link_libraries(ravel_http PRIVATE PkgConfig::HTTPLIB)
set_target_properties(ravel_http PROPERTIES
  PREFIX "" OUTPUT_NAME ravel-http LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS ravel_http LIBRARY DESTINATION lib/ravel)
