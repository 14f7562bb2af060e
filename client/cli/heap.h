#pragma once

#include <string>
#include <vector>

namespace skerry::cli {

// If one of the files is large, makes malloc serve from huge pages and keep what is freed. Page
// faults otherwise take up to half of a quick fit's time. Call it before starting any thread.
void PrepareHeap(const std::vector<std::string>& files, int threads);

}  // namespace skerry::cli
