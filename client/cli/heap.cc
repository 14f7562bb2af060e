#include "client/cli/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <algorithm>
#include <climits>
#include <cstdlib>
#include <filesystem>
#include <memory>

namespace skerry::cli {
namespace {

constexpr uintmax_t kLargeFileBytes = 2 << 20;
constexpr size_t kHugePageBytes = 2 << 20;
constexpr size_t kHeapBytes = size_t{1} << 30;  // Address space; only what is used takes memory.
constexpr int kThreadsPerArena = 4;

bool IsLargeFile(const std::string& path) {
  std::error_code error;
  return std::filesystem::file_size(path, error) >= kLargeFileBytes && !error;
}

}  // namespace

void PrepareHeap(const std::vector<std::string>& files, int threads) {
  // Only glibc's main arena can be advised, so threads share it as far as its lock allows.
  if (std::ranges::none_of(files, IsLargeFile) ||
      mallopt(M_ARENA_MAX, (threads + kThreadsPerArena - 1) / kThreadsPerArena) != 1) {
    return;
  }
  mallopt(M_MMAP_MAX, 0);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
  void* const block = std::malloc(kHeapBytes);
  void* start = block;
  size_t size = kHeapBytes;
  if (block != nullptr && std::align(kHugePageBytes, kHugePageBytes, start, size) != nullptr) {
    madvise(start, size - size % kHugePageBytes, MADV_HUGEPAGE);
  }
  std::free(block);
}

}  // namespace skerry::cli
