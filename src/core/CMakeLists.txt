ravel_layer(core
  SOURCES diagnostic.cpp faults.cpp micro_op_builder.cpp names.cpp subsystems.cpp topology.cpp
  USES Boost::headers fmt::fmt)
target_include_directories(ravel_core PUBLIC ${PROJECT_SOURCE_DIR}/include)
