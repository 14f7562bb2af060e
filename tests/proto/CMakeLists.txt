skerry_add_subdirectories()
