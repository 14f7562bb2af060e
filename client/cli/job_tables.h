// Jobs and workers, for people to read.
#pragma once

#include <string>

#include "proto/skerry/v1/jobs.pb.h"

namespace skerry::cli {

std::string FormatJob(const v1::Job& job);
std::string FormatJobs(const v1::ListJobsResponse& list);
// "5 jobs: 1 failed, 4 succeeded."
std::string CountStates(const v1::ListJobsResponse& list);
std::string FormatUsage(const v1::GetUsageResponse& usage);
std::string FormatWorkers(const v1::ListWorkersResponse& list);

}  // namespace skerry::cli
