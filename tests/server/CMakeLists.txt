add_subdirectory(support)

skerry_test(server_test skerry_service_support)
target_compile_definitions(server_test PRIVATE
  POSTGRES_SCRIPT="${CMAKE_CURRENT_SOURCE_DIR}/support/postgres")
