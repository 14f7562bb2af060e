find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(liblzf CONFIG REQUIRED)

skerry_library(skerry_readers skerry_spline skerry_text absl::flat_hash_map)
target_link_libraries(skerry_readers PRIVATE EXPAT::EXPAT ZLIB::ZLIB liblzf::liblzf)
