skerry_library(skerry_writers skerry_geometry skerry_text ${CMAKE_DL_LIBS})
add_dependencies(skerry_writers skerry_cad)
