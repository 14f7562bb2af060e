skerry_library(skerry_engine skerry_job skerry_curve skerry_surface skerry_fair skerry_papers)
target_compile_definitions(skerry_engine PRIVATE SKERRY_ENGINE_VERSION="${PROJECT_VERSION}")
