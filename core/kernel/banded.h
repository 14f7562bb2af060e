#pragma once

#include <cstddef>
#include <span>
#include <vector>

namespace skerry {

// A symmetric positive definite matrix whose entries lie within `bandwidth` of the diagonal, and
// its Cholesky solver. Gives the same bits at any vector width.
class BandedMatrix {
 public:
  // Makes it the zero matrix, reusing its memory.
  void Reset(int size, int bandwidth);

  int size() const { return size_; }
  int bandwidth() const { return bandwidth_; }
  int stride() const { return stride_; }  // From an entry to the one in the next column.

  // The lower triangle: column <= row <= column + bandwidth(). A column's entries are contiguous.
  double& operator()(int row, int column) { return entries_[Offset(row, column)]; }
  double operator()(int row, int column) const { return entries_[Offset(row, column)]; }

  // Replaces the matrix by its factor. False, leaving it spoilt, unless it is positive definite.
  [[nodiscard]] bool Factor();
  // After Factor, replaces the right-hand side `x` by the solution.
  void Solve(std::span<double> x) const;

 private:
  size_t Offset(int row, int column) const {
    return first_ + static_cast<size_t>(column) * stride_ + row;
  }

  int size_ = 0;
  int bandwidth_ = 0;
  int stride_ = 0;    // Wide bands are padded with zeros, so that whole vectors can be read.
  size_t first_ = 0;  // Puts entry (0, 0) at the start of a cache line.
  std::vector<double> entries_;
};

// Numbers the `count` unknowns of a ring 0, count - 1, 1, count - 2, ..., so that a closed spline's
// matrix is banded too, at twice the bandwidth. Returns the place of unknown `index`.
inline int FoldedPlace(int index, int count) {
  return 2 * index < count ? 2 * index : 2 * (count - 1 - index) + 1;
}

}  // namespace skerry
