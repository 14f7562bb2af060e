// The heights of a neighbourhood are expanded in orthonormal polynomials, and the quartic terms
// give the power at its scale. White noise has the same power at every scale. That of a smooth
// shape grows some thirty times with each doubling of the points. That of correlated noise grows
// slowly, and levels off.

#include "core/surface/correlated_noise.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"

namespace skerry {
namespace {

constexpr int kPowerDegree = 4;
constexpr int kSmallestScale = 16;  // In points: just more than the polynomial's 15 terms.
constexpr int kLargestScale = 1024;

// The mean square coefficient of the terms of the highest degree, by Gram and Schmidt's method.
double QuarticPower(const Points& sample, std::span<const Neighbour> ball) {
  const int count = static_cast<int>(ball.size());
  const auto offset = [&](int i) {
    return Vec3::Load(sample[ball[i].row]) - Vec3::Load(sample[ball[0].row]);
  };
  survey::Spread spread;
  for (int i = 0; i < count; ++i) spread.Add(offset(i));
  const std::array<Vec3, 3> axes = spread.Axes();
  Points local(count, 3);  // Each row is one coordinate of all the points.
  for (int k = 0; k < 3; ++k) {
    for (int i = 0; i < count; ++i) local[k][i] = Dot(offset(i) - spread.Mean(), axes[k]);
  }
  std::vector<std::vector<double>> basis = {std::vector<double>(count, 1 / std::sqrt(count))};
  double power = 0;
  for (int degree = 1; degree <= kPowerDegree; ++degree) {
    const size_t lower = basis.size() - degree;  // Where the terms of one degree less begin.
    for (int j = 0; j <= degree; ++j) {
      std::vector<double> term = basis[lower + std::min(j, degree - 1)];
      for (int i = 0; i < count; ++i) term[i] *= local[j == degree ? 1 : 0][i];
      for (const std::vector<double>& earlier : basis) {
        const double overlap = Dot(term.data(), earlier.data(), count);
        for (int i = 0; i < count; ++i) term[i] -= overlap * earlier[i];
      }
      const double norm = std::sqrt(Dot(term.data(), term.data(), count));
      if (!std::isnormal(norm)) return 0;
      for (double& value : term) value /= norm;
      if (degree == kPowerDegree) power += Square(Dot(term.data(), local[2], count)) / (degree + 1);
      basis.push_back(std::move(term));
    }
  }
  return power;
}

// In the quieter parts of the sheet, which have no edge or other feature.
double PowerAt(const Points& sample, const NeighbourIndex& index, int scale) {
  constexpr int kProbes = 128;
  constexpr double kQuietShare = 0.3;
  std::vector<double> powers(std::min(kProbes, sample.size()));
  ParallelFor(static_cast<int>(powers.size()), [&](int probe) {
    std::vector<Neighbour> ball(scale);
    index.Nearest(sample[probe], ball);
    powers[probe] = QuarticPower(sample, ball);
  });
  return Quantile(std::move(powers), kQuietShare);
}

}  // namespace

double NoiseInflation(const Points& sample) {
  // With each doubling. Less is chance, and more is the shape.
  constexpr double kLeastGrowth = 1.4;
  constexpr double kMostGrowth = 5;
  constexpr int kFewestDoublings =
      3;                            // A shape that rises out of white noise grows slowly for two.
  constexpr int kWhiteScale = 128;  // Noise that is still white at this scale is taken as white.
  // Of the shared variance to the white. What stands out more may be a texture, and is fitted.
  constexpr double kMostSharedVariance = 4;
  constexpr int kFewestBalls = 6;  // That the sample could fill, at the largest scale.
  if (sample.size() < kFewestBalls * kWhiteScale) return 1;
  const NeighbourIndex index(sample);
  const double white = PowerAt(sample, index, kSmallestScale);
  if (!(white > 0)) return 1;
  double inflation = 1;
  double last = 1;
  double fastest = 0;
  int doublings = 0;
  for (int scale = 2 * kSmallestScale;
       scale <= std::min(kLargestScale, sample.size() / kFewestBalls); scale *= 2) {
    const double power = PowerAt(sample, index, scale) / white;
    const double growth = power / last;
    if (!(growth <= kMostGrowth) || power * kSmallestScale / scale > kMostSharedVariance) break;
    if (growth > kLeastGrowth) ++doublings;
    if (doublings == 0 && scale >= kWhiteScale) break;
    if (doublings >= kFewestDoublings && growth < fastest) inflation = std::max(inflation, power);
    fastest = std::max(fastest, growth);
    last = power;
  }
  return inflation;
}

}  // namespace skerry
