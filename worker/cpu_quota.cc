#include "worker/cpu_quota.h"

#include <sched.h>

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"

namespace skerry {
namespace {

// No limit reads "max" in v2 and -1 in v1.
std::optional<int> QuotaOfGroup(const std::filesystem::path& group) {
  double quota = 0;
  double period = 0;
  if (!(std::ifstream(group / "cpu.max") >> quota >> period)) {
    std::ifstream(group / "cpu.cfs_quota_us") >> quota;
    std::ifstream(group / "cpu.cfs_period_us") >> period;
  }
  if (quota <= 0 || period <= 0) return std::nullopt;
  return static_cast<int>(std::ceil(quota / period));
}

}  // namespace

std::optional<int> CgroupCpuQuota(const std::filesystem::path& root) {
  std::optional<int> tightest;
  std::ifstream groups(root / "proc/self/cgroup");
  for (std::string line; std::getline(groups, line);) {
    // hierarchy:controllers:path, with no controllers in v2.
    const std::vector<std::string> fields = absl::StrSplit(line, absl::MaxSplits(':', 2));
    if (fields.size() != 3) continue;
    if (!fields[1].empty() && ("," + fields[1] + ",").find(",cpu,") == std::string::npos) continue;
    const std::filesystem::path mount = root / "sys/fs/cgroup" / fields[1];
    for (auto path = std::filesystem::path(fields[2]).relative_path();; path = path.parent_path()) {
      if (const auto quota = QuotaOfGroup(mount / path)) {
        tightest = std::min(tightest.value_or(*quota), *quota);
      }
      if (path.empty()) break;
    }
  }
  return tightest;
}

int AllowedCpus() {
  cpu_set_t mask;
  int cpus = sched_getaffinity(0, sizeof mask, &mask) == 0
                 ? CPU_COUNT(&mask)
                 : static_cast<int>(std::thread::hardware_concurrency());
  cpus = std::min(cpus, CgroupCpuQuota("/").value_or(cpus));
  const char* slurm = std::getenv("SLURM_CPUS_PER_TASK");
  if (int granted = 0; slurm != nullptr && absl::SimpleAtoi(slurm, &granted) && granted > 0) {
    cpus = std::min(cpus, granted);
  }
  return std::max(cpus, 1);
}

}  // namespace skerry
