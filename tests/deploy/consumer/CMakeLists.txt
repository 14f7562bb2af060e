# Another project that uses Skerry: installed, or with -DSKERRY_GIT=URL fetched.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

if(SKERRY_GIT)
  include(FetchContent)
  FetchContent_Declare(Skerry GIT_REPOSITORY ${SKERRY_GIT} GIT_TAG ${SKERRY_COMMIT})
  FetchContent_MakeAvailable(Skerry)
else()
  find_package(Skerry 0.1 REQUIRED)
endif()

add_executable(consumer main.cc)
target_link_libraries(consumer PRIVATE Skerry::skerry)
