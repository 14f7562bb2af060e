find_package(ZLIB REQUIRED)

skerry_test(formats_test skerry_formats ZLIB::ZLIB)
