find_package(GTest CONFIG REQUIRED)

add_custom_target(tests)
add_custom_target(benchmarks)

skerry_add_subdirectories()
