#include "core/curve/polygon.h"

#include <cmath>
#include <numeric>

namespace skerry::curve_fit {

Polygon::Polygon(const Curve& curve)
    : closed_(curve.closed()),
      lengths_(curve.size() - (closed_ ? 0 : 1)),
      directions_(curve.dimension(), edges()) {
  const int dimension = curve.dimension();
  const int count = curve.size();
  for (int edge = 0; edge < edges(); ++edge) {
    const double* from = curve.control[edge];
    const double* to = curve.control[edge + 1 < count ? edge + 1 : 0];
    lengths_[edge] = std::sqrt(SquaredDistance(from, to, dimension) + 1e-18);
    for (int k = 0; k < dimension; ++k) directions_[edge][k] = (to[k] - from[k]) / lengths_[edge];
  }
}

double Polygon::Turn(int corner) const {
  return SquaredDistance(direction(corner), direction(Next(corner)), directions_.dimension());
}

double Polygon::Length() const { return std::accumulate(lengths_.begin(), lengths_.end(), 0.0); }

double Polygon::Turning() const {
  double sum = 0;
  for (int corner = 0; corner < corners(); ++corner) sum += Turn(corner);
  return sum;
}

double Polygon::Penalty(const Style& style) const {
  double strain = 0;
  for (int corner = 0; style.stiffness > 0 && corner < corners(); ++corner) {
    strain += Turn(corner) * StrainFactor(corner);
  }
  return style.stiffness * strain + style.tension * Length();
}

}  // namespace skerry::curve_fit
