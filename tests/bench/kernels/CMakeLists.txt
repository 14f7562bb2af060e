find_package(hwy CONFIG REQUIRED)

skerry_benchmark(kernels_bench kernels.cc skerry_surface hwy::hwy)
