find_package(Eigen3 3.4 CONFIG REQUIRED)
find_package(Threads REQUIRED)
find_library(SLEEF_LIBRARY sleef REQUIRED)

skerry_library(skerry_base absl::status absl::statusor absl::strings absl::str_format
               absl::function_ref)
target_link_libraries(skerry_base PRIVATE Eigen3::Eigen Threads::Threads ${SLEEF_LIBRARY})
target_compile_definitions(skerry_base PRIVATE EIGEN_DONT_PARALLELIZE)

# Whatever links this library calls the functions of elementary_functions.cc instead of glibc's.
set(wrapped sin cos sincos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh
            exp exp2 expm1 log log2 log10 log1p pow erf erfc lgamma tgamma)
list(TRANSFORM wrapped PREPEND "LINKER:--wrap=")
target_link_options(skerry_base INTERFACE ${wrapped} LINKER:--undefined=__wrap_sin)
set_source_files_properties(elementary_functions.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
