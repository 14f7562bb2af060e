#pragma once

#include <filesystem>
#include <optional>

namespace skerry {

// The cores that this process may keep busy: the least of its affinity mask, its control groups'
// quota and SLURM_CPUS_PER_TASK. At least 1.
int AllowedCpus();

// The tightest CPU quota, rounded up to whole cores, of this process's control groups (v1 or v2)
// and their parents, as the proc and sys folders under `root` give it.
std::optional<int> CgroupCpuQuota(const std::filesystem::path& root);

}  // namespace skerry
