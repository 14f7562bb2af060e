find_package(CLI11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(skerry ${sources})
target_link_libraries(skerry PRIVATE skerry_session skerry_formats skerry_engine CLI11::CLI11)
set_source_files_properties(command_line.cc PROPERTIES
  COMPILE_DEFINITIONS SKERRY_VERSION="${PROJECT_VERSION}" SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS -O1)
