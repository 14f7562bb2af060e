skerry_test(cad_test skerry_formats skerry_occt)
# The test does not sit where the programs do, so it tells the dynamic linker where the module is.
set_target_properties(cad_test PROPERTIES BUILD_RPATH $<TARGET_FILE_DIR:skerry_cad>)
# A sanitizer's library calls dlopen on the test's behalf, and inherits RPATH but not RUNPATH.
target_link_options(cad_test PRIVATE LINKER:--disable-new-dtags)
