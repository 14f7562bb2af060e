# prometheus-cpp's CMake package would also want libcurl's headers, for a part that is not used.
find_package(PkgConfig REQUIRED)
pkg_check_modules(prometheus REQUIRED IMPORTED_TARGET prometheus-cpp-pull prometheus-cpp-core)
find_package(gRPC CONFIG REQUIRED)

add_executable(skerry-server main.cc health.cc monitor.cc)
target_link_libraries(skerry-server PRIVATE skerry_server PkgConfig::prometheus
                      gRPC::grpc++_reflection absl::synchronization)
target_compile_definitions(skerry-server PRIVATE SKERRY_VERSION="${PROJECT_VERSION}")
target_compile_options(skerry-server PRIVATE -O1)
