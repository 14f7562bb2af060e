find_package(hwy CONFIG REQUIRED)

skerry_benchmark(kernels_bench "kernels.cc;peak.cc" skerry_surface hwy::hwy)
target_compile_definitions(kernels_bench PRIVATE
  $<TARGET_PROPERTY:skerry_kernel,COMPILE_DEFINITIONS>)
set_target_properties(kernels_bench PROPERTIES UNITY_BUILD OFF)
