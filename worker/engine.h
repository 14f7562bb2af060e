// The boundary between a worker and the numerics, in the wire's terms.
#pragma once

#include <span>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "core/base/points.h"
#include "proto/task.h"

namespace skerry::worker {

class Engine {  // Implementations are thread-safe.
 public:
  virtual ~Engine() = default;

  virtual std::string Fingerprint() const = 0;

  // Gives the outputs, and the part of the outcome that belongs to the task's kind. `inputs` holds
  // the data of the task's inputs, and `cloud` is empty unless the task names one.
  virtual absl::StatusOr<Answer> Run(const v1::Task& task, const Points& cloud,
                                     std::span<const std::string_view> inputs) const = 0;
};

// Runs core/engine/tasks.h.
const Engine& CoreEngine();

}  // namespace skerry::worker
