#include "core/kernel/surface_cells.h"

#include <algorithm>

namespace skerry {

void SpanTable::Assign(const KnotVector& knots) {
  if (!spans_.empty() && knots == knots_) return;
  knots_ = knots;
  start_ = knots.start();
  end_ = knots.end();
  spans_.clear();
  for (int i = knots.degree(); i < knots.count(); ++i) {
    const double low = knots.knots()[i];
    const double high = knots.knots()[i + 1];
    if (low == high) continue;
    spans_.push_back({low, high, 1 / (high - low), i - knots.degree(), knots.Polynomials(i)});
  }
  const int steps = 64 * size();
  guesses_per_unit_ = steps / (end_ - start_);
  guesses_.resize(steps + 1);
  int span = 0;
  for (int step = 0; step <= steps; ++step) {
    const double u = start_ + (step - 1e-6) / guesses_per_unit_;
    while (u >= spans_[span].high && span + 1 < size()) ++span;
    guesses_[step] = span;
  }
}

void SurfaceCells::Assign(const Surface& surface) {
  u_.Assign(surface.u);
  v_.Assign(surface.v);
  rational_ = !surface.weights.empty();
  row_stride_ = 4 * (surface.v.count() + kMaxOrder);
  net_.assign(static_cast<size_t>(surface.u.count() + kMaxOrder) * row_stride_, 0.0);
  for (int i = 0; i < surface.u.count(); ++i) {
    for (int j = 0; j < surface.v.count(); ++j) {
      const int index = surface.Index(i, j);
      double* control = &net_[i * row_stride_ + 4 * j];
      control[3] = rational_ ? surface.weights[index] : 1;
      for (int k = 0; k < 3; ++k) control[k] = control[3] * surface.control[index][k];
    }
  }
}

template <class RowAt>
void CellOrder::SortRows(const SurfaceCells& cells, int count, RowAt row_at, SurfaceFeet& feet) {
  cell_of_.resize(count);
  rows_.resize(count);
  starts_.assign(cells.size() + 2, 0);
  const int v_spans = cells.v().size();
  for (int i = 0; i < count; ++i) {
    const int row = row_at(i);
    cell_of_[i] = cells.u().Find(feet.u[row]) * v_spans + cells.v().Find(feet.v[row]);
    ++starts_[cell_of_[i] + 2];
  }
  for (int cell = 0; cell < cells.size(); ++cell) starts_[cell + 2] += starts_[cell + 1];
  for (int i = 0; i < count; ++i) rows_[starts_[cell_of_[i] + 1]++] = row_at(i);
}

void CellOrder::Sort(const SurfaceCells& cells, SurfaceFeet& feet) {
  SortRows(
      cells, static_cast<int>(feet.u.size()), [](int i) { return i; }, feet);
}

void CellOrder::Sort(const SurfaceCells& cells, std::span<const int> rows, SurfaceFeet& feet) {
  SortRows(
      cells, static_cast<int>(rows.size()), [rows](int i) { return rows[i]; }, feet);
}

}  // namespace skerry
