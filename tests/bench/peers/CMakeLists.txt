find_library(PAGMO_LIBRARY pagmo REQUIRED)

skerry_benchmark(occt_bench occt.cc skerry_occt TKGeomAlgo absl::strings absl::str_format)
skerry_benchmark(pagmo_bench pagmo.cc skerry_surface absl::str_format ${PAGMO_LIBRARY})
