cmake_minimum_required(VERSION 3.25)
project(Skerry VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Fits B-spline and NURBS curves and surfaces to point clouds")

option(SKERRY_BUILD_TESTS "Define the tests and benchmarks" OFF)
option(SKERRY_WERROR "Treat compiler warnings as errors" OFF)

include(cmake/targets.cmake)

# With no build type the compiler would not optimise, and fits would take many times as long.
add_compile_options($<$<CONFIG:>:-O2>)
add_compile_definitions($<$<CONFIG:>:NDEBUG>)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME client)
foreach(folder core proto server worker client)
  add_subdirectory(${folder})
endforeach()

if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(deploy)
else()
  # Inside another project, build only what its targets link.
  set_directory_properties(PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

if(SKERRY_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests EXCLUDE_FROM_ALL)
endif()
