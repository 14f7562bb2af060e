find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(OpenMP REQUIRED COMPONENTS CXX)

skerry_library(skerry_base absl::status absl::statusor absl::strings absl::str_format
               absl::function_ref)
target_link_libraries(skerry_base PRIVATE Eigen3::Eigen OpenMP::OpenMP_CXX)
target_compile_definitions(skerry_base PRIVATE EIGEN_DONT_PARALLELIZE)
