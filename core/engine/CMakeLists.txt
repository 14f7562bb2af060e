skerry_library(skerry_engine skerry_job skerry_diagnostics skerry_curve skerry_surface skerry_solid
               skerry_outline skerry_fair skerry_papers)
find_package(hwy CONFIG REQUIRED)
target_link_libraries(skerry_engine PRIVATE hwy::hwy)

# Any change to core may change a result or the bytes that tasks pass on, so workers' fingerprints
# hold a digest of it.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS ../*.cc ../*.h)
set(digest ${CMAKE_CURRENT_BINARY_DIR}/engine_digest.h)
set(script ${PROJECT_SOURCE_DIR}/cmake/engine_digest.cmake)
add_custom_command(OUTPUT ${digest} DEPENDS ${core_sources} ${script} VERBATIM
  COMMAND ${CMAKE_COMMAND} -DCORE=${PROJECT_SOURCE_DIR}/core -DOUTPUT=${digest} -P ${script})
add_custom_target(skerry_engine_digest DEPENDS ${digest})
add_dependencies(skerry_engine skerry_engine_digest)
add_dependencies(generated_sources skerry_engine_digest)
set_source_files_properties(fingerprint.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
  INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR}
  COMPILE_DEFINITIONS SKERRY_ENGINE_VERSION="${PROJECT_VERSION}")
