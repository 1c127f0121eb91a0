# Linking Boost statically saves loading one more library at every start.
set(Boost_USE_STATIC_LIBS ON)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Threads REQUIRED)

add_executable(ravel
  against.cpp answer.cpp batch.cpp console.cpp driver.cpp inputs.cpp interrupt.cpp machine.cpp main.cpp models_command.cpp
  model_choice.cpp options.cpp progress.cpp races_command.cpp run_command.cpp source_file.cpp)
target_link_libraries(ravel PRIVATE
  ravel_engine ravel_litmus ravel_report Boost::program_options TBB::tbb Threads::Threads)
target_sources(ravel PRIVATE refine_command.cpp)
target_link_libraries(ravel PRIVATE ravel_input ravel_refine)
target_sources(ravel PRIVATE fences_command.cpp graph_option.cpp serve_command.cpp why_command.cpp)
target_link_libraries(ravel PRIVATE ravel_explain ravel_fences ravel_web)
add_dependencies(ravel ravel_http)
target_compile_definitions(ravel PRIVATE RAVEL_VERSION="${PROJECT_VERSION}")
target_sources(ravel PRIVATE
  checklist.cpp cluster.cpp compare_command.cpp log_file.cpp merge_command.cpp peer_options.cpp recorder.cpp
  hardware_command.cpp input_list.cpp manual.cpp suite_options.cpp)
target_link_libraries(ravel PRIVATE ravel_hardware ravel_logs ravel_runs)
# Like Boost, libedit is linked statically, so that no other command pays to load it.
target_sources(ravel PRIVATE step_command.cpp trace_answers.cpp trace_options.cpp)
target_link_libraries(ravel PRIVATE ravel_stepper -l:libedit.a -l:libtinfo.a -l:libbsd.a)
set_target_properties(ravel PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
