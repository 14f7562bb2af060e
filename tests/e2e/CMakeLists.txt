add_executable(fragile_worker fragile_worker.cc)
target_link_libraries(fragile_worker PRIVATE skerry_worker)
set_target_properties(fragile_worker PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_dependencies(tests fragile_worker)
