find_package(SQLite3 REQUIRED)
find_package(PostgreSQL REQUIRED)

skerry_library(skerry_store skerry_base absl::time)
target_link_libraries(skerry_store PRIVATE SQLite::SQLite3 PostgreSQL::PostgreSQL)
# On its own, so that a program that never opens PostgreSQL does not load libpq.
set_source_files_properties(postgres.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
