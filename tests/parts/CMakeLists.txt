# Makes and reads CAD parts with Open CASCADE alone, as a referee for the solids.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(part_tool ${sources})
target_link_libraries(part_tool PRIVATE skerry_options skerry_occt absl::strings absl::str_format
                      TKBO TKFillet TKGeomAlgo TKMesh TKPrim)
target_compile_options(part_tool PRIVATE -O1)
set_target_properties(part_tool PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
add_dependencies(tests part_tool)
add_dependencies(benchmarks part_tool)
