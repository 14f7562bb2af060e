#pragma once

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "client/formats/read.h"

namespace skerry::reading {

// Collects a file's rows. It drops and counts those that are not finite, and keeps to the limits.
class PointSink {
 public:
  explicit PointSink(int dimension);

  // Makes room for a number of rows that the file is known to hold, or fails at the limit.
  absl::Status Expect(int64_t rows);
  // Makes room for a guess.
  void Reserve(int64_t rows);

  void Add(const double* row) {
    bool finite = true;
    for (int k = 0; k < dimension_; ++k) finite &= std::isfinite(row[k]);
    ++rows_;
    if (!finite) {
      ++dropped_;
    } else if (!full()) {
      for (int k = 0; k < dimension_; ++k) coordinates_.push_back(row[k]);
    }
  }
  void Add(const double* rows, int count);

  // Whether the limit is passed, so that reading on is pointless.
  bool full() const { return rows_ > most_rows_; }
  // The dropped ones included.
  int64_t rows() const { return rows_; }

  // Moves the points into `cloud`.
  absl::StatusOr<CloudFile> Finish(CloudFile cloud);

 private:
  absl::Status PastLimit() const;

  int dimension_;
  int64_t most_rows_;
  int64_t rows_ = 0;
  int64_t dropped_ = 0;
  std::vector<double> coordinates_;
};

using Vertex = std::array<double, 3>;

// Passes on each vertex the first time that it comes.
class DistinctVertices {
 public:
  explicit DistinctVertices(PointSink& sink) : sink_(sink) {}

  // Returns how many others came before it did.
  int Add(const Vertex& vertex) {
    std::array<uint64_t, 3> bits;
    for (int k = 0; k < 3; ++k) bits[k] = std::bit_cast<uint64_t>(vertex[k] + 0.0);  // -0 is 0.
    if (sink_.full()) return 0;
    const auto [entry, is_new] = seen_.try_emplace(bits, seen_.size());
    if (is_new) sink_.Add(vertex.data());
    return entry->second;
  }

 private:
  PointSink& sink_;
  absl::flat_hash_map<std::array<uint64_t, 3>, int> seen_;
};

}  // namespace skerry::reading
