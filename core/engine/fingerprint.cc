#include <gnu/libc-version.h>

#include "absl/strings/str_cat.h"
#include "core/engine/tasks.h"
#include "engine_digest.h"

namespace skerry {
namespace {

// The kernels and the C library fuse multiplies and adds on exactly the CPUs of the first class.
const char* CpuClass() {
#if defined(__x86_64__)
  const bool fuses = __builtin_cpu_supports("avx2") != 0 && __builtin_cpu_supports("fma") != 0;
  return fuses ? "x86-64-avx2" : "x86-64-baseline";
#elif defined(__aarch64__)
  return "aarch64";
#else
  return "other";
#endif
}

}  // namespace

std::string EngineFingerprint() {
  return absl::StrCat("skerry-" SKERRY_ENGINE_VERSION "+" SKERRY_ENGINE_DIGEST "/glibc-",
                      gnu_get_libc_version(), "/", CpuClass());
}

}  // namespace skerry
