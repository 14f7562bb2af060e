if(PROJECT_IS_TOP_LEVEL)
  skerry_add_subdirectories()
else()
  # Another project links only the C++ API, and so needs nothing that the file formats need.
  add_subdirectory(session)
  add_subdirectory(api)
endif()
