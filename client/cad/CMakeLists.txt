# Debian's OpenCASCADEConfig.cmake needs the drawing and viewing packages too, so it is not used.
find_path(OCCT_INCLUDE_DIR Standard.hxx PATH_SUFFIXES opencascade REQUIRED)
add_library(skerry_occt INTERFACE)
target_include_directories(skerry_occt SYSTEM INTERFACE ${OCCT_INCLUDE_DIR})
target_link_libraries(skerry_occt INTERFACE TKernel TKMath TKG2d TKG3d TKGeomBase TKBRep TKTopAlgo
                      TKShHealing TKXSBase TKSTEPBase TKSTEP TKIGES)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(skerry_cad MODULE ${sources})
target_link_libraries(skerry_cad PRIVATE skerry_options skerry_brep skerry_occt)
set_target_properties(skerry_cad PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/skerry)
install(TARGETS skerry_cad LIBRARY DESTINATION lib/skerry)
