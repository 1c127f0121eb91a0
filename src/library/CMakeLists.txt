ravel_layer(api SOURCES litmus_api.cpp USES ravel_core ravel_engine ravel_report)
