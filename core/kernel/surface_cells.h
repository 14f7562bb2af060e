// A surface and its points, laid out so that one pair of spans serves a whole vector of points.
#pragma once

#include <span>
#include <vector>

#include "core/spline/surface.h"

namespace skerry {

// For each point, the parameters of its foot on a surface, and its distance from there.
struct SurfaceFeet {
  std::vector<double> u;
  std::vector<double> v;
  std::vector<double> distance;
};

// One direction's spans that are not empty.
class SpanTable {
 public:
  struct Span {
    double low = 0;
    double high = 0;
    double inverse_width = 0;
    int first = 0;  // Its first basis function.
    SpanPolynomials polynomials{};
  };

  void Assign(const KnotVector& knots);

  const KnotVector& knots() const { return knots_; }
  int size() const { return static_cast<int>(spans_.size()); }
  const Span& operator[](int span) const { return spans_[span]; }

  // Brings `u` into the domain, and returns its span.
  int Find(double& u) const {
    if (!(u >= start_ && u <= end_)) u = u == u ? knots_.Confine(u) : start_;
    int span = guesses_[static_cast<int>((u - start_) * guesses_per_unit_)];
    while (u >= spans_[span].high && span + 1 < size()) ++span;
    return span;
  }

 private:
  KnotVector knots_;
  std::vector<Span> spans_;
  double start_ = 0;
  double end_ = 0;
  double guesses_per_unit_ = 0;
  std::vector<int> guesses_;  // For even steps of u, a span that starts no later.
};

// A surface as the kernels read it. Cell c is span c / v().size() of u and c % v().size() of v.
class SurfaceCells {
 public:
  SurfaceCells() = default;
  explicit SurfaceCells(const Surface& surface) { Assign(surface); }
  // Cheap while the knots stay the same.
  void Assign(const Surface& surface);

  const SpanTable& u() const { return u_; }
  const SpanTable& v() const { return v_; }
  int size() const { return u_.size() * v_.size(); }
  bool rational() const { return rational_; }

  // (wx, wy, wz, w) of basis functions i and j. Zeros follow each row and the last one, so that a
  // kernel may treat any degree as a higher one.
  const double* Control(int i, int j) const { return &net_[i * row_stride_ + 4 * j]; }

 private:
  SpanTable u_;
  SpanTable v_;
  bool rational_ = false;
  int row_stride_ = 0;
  std::vector<double> net_;
};

// Points grouped by the cell that holds their foot. Within a cell they keep their order.
class CellOrder {
 public:
  // Each of these also brings the feet into the domain.
  void Sort(const SurfaceCells& cells, SurfaceFeet& feet);
  void Sort(const SurfaceCells& cells, std::span<const int> rows, SurfaceFeet& feet);

  int point_count() const { return static_cast<int>(rows_.size()); }
  std::span<const int> operator[](int cell) const {
    return {rows_.data() + starts_[cell], rows_.data() + starts_[cell + 1]};
  }

 private:
  template <class RowAt>
  void SortRows(const SurfaceCells& cells, int count, RowAt row_at, SurfaceFeet& feet);

  std::vector<int> cell_of_;
  std::vector<int> starts_;
  std::vector<int> rows_;
};

}  // namespace skerry
