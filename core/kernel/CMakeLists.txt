find_package(hwy CONFIG REQUIRED)

skerry_library(skerry_kernel skerry_spline skerry_cloud)
target_link_libraries(skerry_kernel PRIVATE hwy::hwy)
# AVX-512 and AVX2 give equal bits; every other x86 CPU takes the scalar target.
target_compile_definitions(skerry_kernel PRIVATE
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SSE4|HWY_AVX3_DL)")
# Highway includes each kernel's file once for each target, which a unity file would break.
set_target_properties(skerry_kernel PROPERTIES UNITY_BUILD OFF)
