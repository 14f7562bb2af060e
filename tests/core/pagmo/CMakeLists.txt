find_library(PAGMO_LIBRARY pagmo REQUIRED)

skerry_test(pagmo_test skerry_evolve ${PAGMO_LIBRARY})
