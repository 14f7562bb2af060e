# How every Skerry target is compiled. One folder is one target.

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

find_package(absl CONFIG REQUIRED)

add_library(skerry_options INTERFACE)
target_include_directories(skerry_options INTERFACE ${PROJECT_SOURCE_DIR})
# Fused multiply-adds that the compiler chose would make results depend on the target.
target_compile_options(skerry_options INTERFACE
  -ffp-contract=off -fno-math-errno -fno-semantic-interposition -Wall -Wextra -Wno-sign-compare
  $<$<BOOL:${SKERRY_WERROR}>:-Werror>)

# skerry_library(<name> <dependency>...): a static library of the current folder's .cc files.
function(skerry_library name)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC skerry_options ${ARGN})
endfunction()

# skerry_test(<name> <dependency>...): a GoogleTest program of the current folder's .cc files.
function(skerry_test name)
  file(GLOB sources CONFIGURE_DEPENDS *.cc)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE skerry_options GTest::gmock GTest::gtest_main ${ARGN})
  target_compile_options(${name} PRIVATE -O1)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  add_dependencies(tests ${name})
endfunction()

# skerry_benchmark(<name> <sources> <dependency>...): a program that `./dev bench` may run.
function(skerry_benchmark name sources)
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE skerry_options ${ARGN})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_dependencies(benchmarks ${name})
endfunction()

# Adds each folder below the current one that has a CMakeLists.txt.
function(skerry_add_subdirectories)
  file(GLOB lists CONFIGURE_DEPENDS */CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH folder)
    add_subdirectory(${folder})
  endforeach()
endfunction()

# Everything that has to be generated before a source file can be parsed; the linter builds it.
add_custom_target(generated_sources)
