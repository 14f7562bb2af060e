// What the coordinator and workers agree on about tasks, beyond tasks.proto.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/strip.h"
#include "proto/skerry/v1/tasks.pb.h"

namespace skerry {

// Leaves a result room for its history within the 2 GiB that Protobuf can parse.
inline constexpr int64_t kMaxAnswerBytes = int64_t{2000} << 20;
inline constexpr size_t kMaxErrorBytes = 4096;

// "plan", "epoch" and so on.
inline std::string KindName(v1::TaskKind kind) {
  return absl::AsciiStrToLower(absl::StripPrefix(v1::TaskKind_Name(kind), "TASK_KIND_"));
}

inline bool SameLease(const v1::Lease& a, const v1::Lease& b) {
  return a.job_id() == b.job_id() && a.round() == b.round() && a.kind() == b.kind() &&
         a.index() == b.index() && a.epoch() == b.epoch() && a.attempt() == b.attempt() &&
         a.worker_id() == b.worker_id();
}

// All that a worker says of one task: what the messages of one CompleteTask call add up to.
struct Answer {
  v1::CompleteTaskRequest::Outcome outcome;
  std::vector<std::string> outputs;

  void AddOutput(std::string bytes) {
    outcome.add_output_sizes(bytes.size());
    outputs.push_back(std::move(bytes));
  }
};

}  // namespace skerry
