# A script that writes the header OUTPUT, with a digest of the sources in the folder CORE.

file(GLOB_RECURSE sources ${CORE}/*.cc ${CORE}/*.h)
foreach(source IN LISTS sources)
  file(SHA256 ${source} digest)
  string(APPEND digests ${digest})
endforeach()
string(SHA256 digest "${digests}")
string(SUBSTRING ${digest} 0 10 digest)
file(WRITE ${OUTPUT} "#define SKERRY_ENGINE_DIGEST \"${digest}\"\n")
