#pragma once

#include <cstddef>
#include <span>
#include <tuple>
#include <utility>
#include <vector>

namespace skerry {

// A list of points of one dimension, stored row by row: a cloud, a sample or a control net.
class Points {
 public:
  Points() = default;
  // `count` points at the origin.
  explicit Points(int dimension, int count = 0)
      : dimension_(dimension), coordinates_(static_cast<size_t>(dimension) * count) {}
  // Requires a whole number of rows.
  Points(int dimension, std::vector<double> coordinates)
      : dimension_(dimension), coordinates_(std::move(coordinates)) {}

  int dimension() const { return dimension_; }
  int size() const { return empty() ? 0 : static_cast<int>(coordinates_.size() / dimension_); }
  bool empty() const { return coordinates_.empty(); }

  double* operator[](size_t row) { return coordinates_.data() + row * dimension_; }
  const double* operator[](size_t row) const { return coordinates_.data() + row * dimension_; }
  std::vector<double>& coordinates() { return coordinates_; }
  const std::vector<double>& coordinates() const { return coordinates_; }

  // `point` must not lie in this list.
  void Append(const double* point) {
    coordinates_.insert(coordinates_.end(), point, point + dimension_);
  }
  Points Rows(std::span<const int> rows) const {
    Points chosen(dimension_);
    chosen.coordinates_.reserve(rows.size() * dimension_);
    for (const int row : rows) chosen.Append((*this)[row]);
    return chosen;
  }

  bool operator==(const Points&) const = default;
  auto Fields() { return std::tie(dimension_, coordinates_); }
  bool IsWellFormed() const {
    return dimension_ > 0 ? coordinates_.size() % dimension_ == 0 : dimension_ == 0 && empty();
  }

 private:
  int dimension_ = 0;
  std::vector<double> coordinates_;
};

inline double Square(double x) { return x * x; }

inline double Dot(const double* a, const double* b, int dimension) {
  double sum = 0;
  for (int k = 0; k < dimension; ++k) sum += a[k] * b[k];
  return sum;
}

inline double SquaredDistance(const double* a, const double* b, int dimension) {
  double sum = 0;
  for (int k = 0; k < dimension; ++k) sum += Square(a[k] - b[k]);
  return sum;
}

}  // namespace skerry
