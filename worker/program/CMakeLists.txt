add_executable(skerry-worker main.cc)
target_link_libraries(skerry-worker PRIVATE skerry_worker)
target_compile_definitions(skerry-worker PRIVATE SKERRY_VERSION="${PROJECT_VERSION}")
target_compile_options(skerry-worker PRIVATE -O1)
