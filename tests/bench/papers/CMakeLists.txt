find_library(PAGMO_LIBRARY pagmo REQUIRED)

skerry_benchmark(nsga2_bench nsga2.cc skerry_evolve ${PAGMO_LIBRARY})
skerry_benchmark(nearest_bench nearest.cc skerry_papers)
