skerry_library(skerry_geometry skerry_job skerry_kernel skerry_spline absl::flat_hash_map
               absl::flat_hash_set)
