find_package(ZLIB REQUIRED)
find_path(THREE_BUILD_DIR three.min.js PATHS /usr/share/javascript/three REQUIRED)
find_path(THREE_EXAMPLES_DIR controls/OrbitControls.js
          PATHS /usr/share/javascript/three/examples/js REQUIRED)

# Sets `variable` to the files' text, one after another.
function(skerry_join_files variable)
  foreach(file IN LISTS ARGN)
    file(READ ${file} text)
    string(APPEND joined "${text}\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(${variable} "${joined}" PARENT_SCOPE)
endfunction()

set(addons controls/OrbitControls.js lines/LineSegmentsGeometry.js lines/LineMaterial.js
           lines/LineSegments2.js)
list(TRANSFORM addons PREPEND ${THREE_EXAMPLES_DIR}/)
skerry_join_files(three ${THREE_BUILD_DIR}/three.min.js ${addons})
skerry_join_files(style page/style.css)
skerry_join_files(script page/data.js page/charts.js page/layers.js page/rulers.js page/viewer.js
                  page/solid.js page/main.js)
skerry_join_files(page page/page.html)
string(CONFIGURE "${page}" page @ONLY)
file(CONFIGURE OUTPUT page.inc CONTENT "R\"skerry_page(@page@)skerry_page\"" @ONLY)

skerry_library(skerry_report skerry_geometry skerry_text)
target_include_directories(skerry_report PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(skerry_report PRIVATE ZLIB::ZLIB)
