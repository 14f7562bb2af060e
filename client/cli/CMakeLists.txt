find_package(CLI11 CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(skerry ${sources})

# Loading gRPC, Protobuf and Abseil as fifty shared libraries is over a third of a short command's
# time. mold takes each symbol from the first library that has it, wherever it is needed, so naming
# their archives first leaves the shared ones unused. OpenSSL stays shared, to get its updates.
# The sanitizers' suppressions know these libraries only by their shared names.
option(SKERRY_STATIC_RPC "With mold, link gRPC, Protobuf and Abseil into the command line" ON)
if(SKERRY_STATIC_RPC AND CMAKE_EXE_LINKER_FLAGS MATCHES "mold"
   AND NOT "${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_RELEASE}" MATCHES "-fsanitize")
  find_library(GRPC_ARCHIVE libgrpc.a REQUIRED)
  cmake_path(GET GRPC_ARCHIVE PARENT_PATH folder)
  set(archives grpc++ grpc gpr upb address_sorting re2 protobuf absl_*)
  list(TRANSFORM archives REPLACE ".+" "${folder}/lib\\0.a")
  file(GLOB archives ${archives})
  target_link_libraries(skerry PRIVATE ${archives})
  target_link_options(skerry PRIVATE LINKER:--as-needed LINKER:--gc-sections)
endif()
target_link_libraries(skerry PRIVATE skerry_session skerry_formats skerry_engine CLI11::CLI11)
set_source_files_properties(command_line.cc PROPERTIES
  COMPILE_DEFINITIONS SKERRY_VERSION="${PROJECT_VERSION}" SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_OPTIONS -O1)
