skerry_benchmark(occt_bench occt.cc skerry_occt TKGeomAlgo absl::strings absl::str_format)
