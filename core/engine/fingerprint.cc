#include <gnu/libc-version.h>
#include <hwy/targets.h>
#include <sleef.h>

#include "absl/strings/str_cat.h"
#include "core/engine/tasks.h"
#include "engine_digest.h"

namespace skerry {
namespace {

// The kernels fuse multiplies and adds on exactly the CPUs of the first class. Highway decides
// that, and wants more of a CPU than AVX2 and FMA.
const char* CpuClass() {
#if defined(__x86_64__)
  return (hwy::SupportedTargets() & HWY_AVX2) != 0 ? "x86-64-avx2" : "x86-64-baseline";
#elif defined(__aarch64__)
  return "aarch64";
#else
  return "other";
#endif
}

}  // namespace

std::string EngineFingerprint() {
  return absl::StrCat("skerry-" SKERRY_ENGINE_VERSION "+" SKERRY_ENGINE_DIGEST "/glibc-",
                      gnu_get_libc_version(), "/sleef-", SLEEF_VERSION_MAJOR, ".",
                      SLEEF_VERSION_MINOR, "/", CpuClass());
}

}  // namespace skerry
