#include "core/spline/clamping.h"

#include <algorithm>
#include <utility>

namespace skerry {
namespace {

// One row for each function: its control points, as (w x, w) where there are weights.
Points Lift(const KnotVector& knots, const Points& control, const std::vector<double>& weights) {
  std::vector<double> values;
  if (weights.empty()) values = control.coordinates();
  for (size_t i = 0; i < weights.size(); ++i) {
    for (int k = 0; k < control.dimension(); ++k) values.push_back(weights[i] * control[i][k]);
    values.push_back(weights[i]);
  }
  const int width = static_cast<int>(values.size()) / knots.distinct_count();
  return {width, std::move(values)};
}

void Lower(const Points& rows, Points& control, std::vector<double>& weights) {
  const int dimension = control.dimension();
  if (weights.empty()) {
    control = Points(dimension, rows.coordinates());
    return;
  }
  const Points lifted(dimension + 1, rows.coordinates());
  control = Points(dimension, lifted.size());
  weights.resize(lifted.size());
  for (int i = 0; i < lifted.size(); ++i) {
    weights[i] = lifted[i][dimension];
    for (int k = 0; k < dimension; ++k) control[i][k] = lifted[i][k] / weights[i];
  }
}

void Blend(const double* from, const double* to, double share, int width, double* out) {
  for (int k = 0; k < width; ++k) out[k] = (1 - share) * from[k] + share * to[k];
}

}  // namespace

// De Boor's algorithm at each end leaves the clamped control points along its triangle's side.
void ClampSpline(KnotVector& knots, Points& control, std::vector<double>& weights) {
  const Points distinct = Lift(knots, control, weights);
  const int width = distinct.dimension();
  const int degree = knots.degree();
  const int first = knots.Span(knots.start()) - degree;
  Points rows(width);
  for (int i = first; i <= knots.Span(knots.end()); ++i) rows.Append(distinct[knots.Wrap(i)]);
  std::vector<double> t(knots.knots().begin() + first, knots.knots().end());
  for (int level = 1; level <= degree; ++level) {
    for (int j = 0; j + level <= degree; ++j) {
      const double share = (knots.start() - t[j + level]) / (t[j + degree + 1] - t[j + level]);
      Blend(rows[j], rows[j + 1], share, width, rows[j]);
    }
  }
  std::fill_n(t.begin(), degree, knots.start());
  const int last = rows.size() - 1;
  for (int level = 1; level <= degree; ++level) {
    for (int j = last; j >= last - degree + level; --j) {
      const double share = (knots.end() - t[j]) / (t[j + degree + 1 - level] - t[j]);
      Blend(rows[j - 1], rows[j], share, width, rows[j]);
    }
  }
  knots = knots.Clamped();
  Lower(rows, control, weights);
}

}  // namespace skerry
