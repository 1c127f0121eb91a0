# Boost and libedit are linked statically, as each shared library adds to the start of every command.
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Threads REQUIRED)

add_executable(ravel
  against.cpp answer.cpp batch.cpp checklist.cpp cluster.cpp compare_command.cpp console.cpp driver.cpp
  fences_command.cpp graph_option.cpp hardware_command.cpp input_list.cpp inputs.cpp interrupt.cpp log_file.cpp
  machine.cpp main.cpp manual.cpp merge_command.cpp model_choice.cpp models_command.cpp options.cpp peer_options.cpp
  progress.cpp races_command.cpp recorder.cpp refine_command.cpp run_command.cpp serve_command.cpp source_file.cpp
  step_command.cpp suite_options.cpp trace_answers.cpp trace_options.cpp why_command.cpp)
target_link_libraries(ravel PRIVATE
  ravel_engine ravel_explain ravel_fences ravel_hardware ravel_input ravel_litmus ravel_logs ravel_refine ravel_report
  ravel_runs ravel_stepper ravel_web
  Boost::program_options TBB::tbb Threads::Threads -l:libedit.a -l:libtinfo.a -l:libbsd.a)
target_compile_definitions(ravel PRIVATE RAVEL_VERSION="${PROJECT_VERSION}")
add_dependencies(ravel ravel_http)
set_target_properties(ravel PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
