find_package(hwy CONFIG REQUIRED)

skerry_test(papers_test skerry_test_support hwy::hwy)
