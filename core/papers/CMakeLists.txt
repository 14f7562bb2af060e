find_package(hwy CONFIG REQUIRED)

skerry_library(skerry_papers skerry_job skerry_kernel skerry_curve skerry_surface)
target_link_libraries(skerry_papers PRIVATE hwy::hwy)
# Highway includes these files once for each target, which a unity file would break.
set_source_files_properties(nearby_distance.cc sampled_distance.cc PROPERTIES
  SKIP_UNITY_BUILD_INCLUSION ON
  COMPILE_DEFINITIONS "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)")
