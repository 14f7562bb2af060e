skerry_add_subdirectories()

skerry_library(skerry_formats skerry_readers)
