skerry_library(skerry_cloud skerry_base absl::int128)
