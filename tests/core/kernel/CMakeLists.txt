find_package(hwy CONFIG REQUIRED)

skerry_test(kernel_test skerry_test_support hwy::hwy)
