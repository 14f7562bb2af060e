find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
find_package(liblzf CONFIG REQUIRED)

skerry_library(skerry_readers skerry_text)
target_link_libraries(skerry_readers PRIVATE absl::flat_hash_set EXPAT::EXPAT ZLIB::ZLIB
                      liblzf::liblzf)
