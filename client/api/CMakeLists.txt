# The one library that other programs may link. All of Skerry is inside it, and hidden.
add_library(skerry_api SHARED skerry.cc)
add_library(Skerry::skerry ALIAS skerry_api)
target_link_libraries(skerry_api PRIVATE skerry_session skerry_engine)
target_include_directories(skerry_api PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(skerry_api PUBLIC cxx_std_17)
target_link_options(skerry_api PRIVATE LINKER:--exclude-libs,ALL LINKER:--no-undefined)
# SOVERSION rises whenever a struct of the header changes its layout.
set_target_properties(skerry_api PROPERTIES
  OUTPUT_NAME skerry EXPORT_NAME skerry LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  SOVERSION 1
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
