if(NOT CMAKE_CXX_FLAGS_RELEASE MATCHES "-fsanitize=thread")
  return()
endif()

find_package(Protobuf REQUIRED)

# Whatever uses gRPC loads this first. It is not instrumented, as it reads gRPC's own memory.
add_library(skerry_tsan_annotations SHARED annotations.cc)
target_link_libraries(skerry_tsan_annotations PRIVATE skerry_options absl::status protobuf::libprotobuf)
target_compile_options(skerry_tsan_annotations PRIVATE -fno-sanitize=thread)
set_target_properties(skerry_tsan_annotations PROPERTIES NO_SONAME ON)
target_link_options(skerry_proto INTERFACE
  LINKER:--push-state,--no-as-needed,$<TARGET_FILE:skerry_tsan_annotations>,--pop-state)
add_dependencies(skerry_proto skerry_tsan_annotations)

# gRPC's libraries would otherwise bind to a program's instrumented copies of the inline functions
# that both have, and run them on data whose locks the sanitizer cannot see.
set(is_program $<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>)
target_link_options(skerry_proto INTERFACE
  $<${is_program}:LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/export_nothing.map>)
