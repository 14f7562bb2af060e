find_package(FastFloat CONFIG REQUIRED)

skerry_library(skerry_text skerry_base FastFloat::fast_float)
