cmake_minimum_required(VERSION 3.25)
project(Skerry VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Fits B-spline and NURBS curves and surfaces to point clouds")

option(SKERRY_BUILD_TESTS "Define the tests and benchmarks" OFF)
option(SKERRY_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/targets.cmake)

foreach(folder core proto server worker client deploy)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    add_subdirectory(${folder})
  endif()
endforeach()

if(SKERRY_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
