skerry_library(skerry_mapping skerry_messages skerry_job skerry_spline absl::strings absl::str_format)
