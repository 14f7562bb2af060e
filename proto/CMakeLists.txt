find_package(Protobuf REQUIRED)
find_package(gRPC CONFIG REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(spdlog CONFIG REQUIRED)

# skerry_generate(<name> <schema>...): a library of nothing but protoc's output. With GRPC, of the
# services' stubs; without, of the messages.
function(skerry_generate name)
  cmake_parse_arguments(PARSE_ARGV 1 arg GRPC "" "")
  set(out ${CMAKE_CURRENT_BINARY_DIR}/generated)
  set(suffix pb)
  set(options --cpp_out=${out})
  if(arg_GRPC)
    set(suffix grpc.pb)
    set(options --grpc_out=${out} --plugin=protoc-gen-grpc=$<TARGET_FILE:gRPC::grpc_cpp_plugin>)
  endif()
  set(sources)
  foreach(schema IN LISTS arg_UNPARSED_ARGUMENTS)
    cmake_path(GET schema STEM stem)
    set(base ${out}/proto/skerry/v1/${stem}.${suffix})
    list(APPEND sources ${base}.cc ${base}.h)
  endforeach()
  file(MAKE_DIRECTORY ${out})
  add_custom_command(OUTPUT ${sources} DEPENDS ${arg_UNPARSED_ARGUMENTS}
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} ${options} ${arg_UNPARSED_ARGUMENTS})
  add_custom_target(${name}_sources DEPENDS ${sources})
  add_dependencies(generated_sources ${name}_sources)

  add_library(${name} STATIC ${sources})
  add_dependencies(${name} ${name}_sources)
  target_include_directories(${name} SYSTEM PUBLIC ${out})
  target_compile_options(${name} PRIVATE -O1)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF)
endfunction()

file(GLOB schemas CONFIGURE_DEPENDS skerry/v1/*.proto)
skerry_generate(skerry_messages ${schemas})
target_link_libraries(skerry_messages PUBLIC protobuf::libprotobuf)

list(FILTER schemas INCLUDE REGEX "/(jobs|tasks)\\.proto$")
skerry_generate(skerry_stubs GRPC ${schemas})
target_link_libraries(skerry_stubs PUBLIC skerry_messages gRPC::grpc++)

skerry_library(skerry_proto skerry_stubs skerry_base absl::time)
target_link_libraries(skerry_proto PRIVATE
  skerry_mapping OpenSSL::Crypto spdlog::spdlog absl::synchronization)

skerry_add_subdirectories()
