#include "core/fair/criteria.h"

#include <algorithm>
#include <cmath>

#include "core/spline/face.h"

namespace skerry::fairing {
namespace {

// A function of the mean and Gaussian curvatures H and K, with its partial derivatives.
struct Density {
  double value = 0;
  double by_mean = 0;
  double by_gauss = 0;
};

Density operator*(double factor, const Density& a) {
  return {factor * a.value, factor * a.by_mean, factor * a.by_gauss};
}

Density operator+(const Density& a, const Density& b) {
  return {a.value + b.value, a.by_mean + b.by_mean, a.by_gauss + b.by_gauss};
}

// The curvatures at one node, from the fundamental forms.
class Forms {
 public:
  explicit Forms(const std::array<Vec3, 5>& jet) : jet_(jet) {
    const auto& [du, dv, duu, duv, dvv] = jet;
    area_ = std::max(Norm(Cross(du, dv)), 1e-30);
    normal_ = (1 / area_) * Cross(du, dv);
    first_ = {Dot(du, du), Dot(du, dv), Dot(dv, dv)};
    second_ = {Dot(duu, normal_), Dot(duv, normal_), Dot(dvv, normal_)};
    mean_ = (first_.x * second_.z - 2 * first_.y * second_.y + first_.z * second_.x) /
            (2 * Square(area_));
    gauss_ = (second_.x * second_.z - Square(second_.y)) / Square(area_);
  }

  double area() const { return area_; }

  // k1^2 + k2^2, with `shift` taken from both.
  Density Strain(double shift) const {
    const double mean = mean_ - shift;
    return {2 * Square(mean) + 2 * (Square(mean_) - gauss_), 4 * (mean + mean_), -2};
  }

  // sign(k1) k1^2 + sign(k2) k2^2, which at a saddle is (k1 + k2) (k1 - k2).
  Density SignedStrain(double shift) const {
    const double mean = mean_ - shift;
    const double root = std::sqrt(std::max(Square(mean_) - gauss_, 0.0));
    if (std::abs(mean) >= root) return (mean < 0 ? -1 : 1) * Strain(shift);
    return {4 * mean * root, 4 * root + 4 * mean * mean_ / root, -2 * mean / root};
  }

  // The derivatives of density * area() by each vector of the jet.
  std::array<Vec3, 5> Gradient(const Density& density) const {
    const auto& [du, dv, duu, duv, dvv] = jet_;
    const double h = density.by_mean / (2 * area_);
    const double k = density.by_gauss / area_;
    const auto adjugate = [](Vec3 form) { return Vec3{form.z, -2 * form.y, form.x}; };
    const Vec3 by_first = h * adjugate(second_);
    const Vec3 by_second = h * adjugate(first_) + k * adjugate(second_);
    const double by_area =
        density.value - 2 * (density.by_mean * mean_ + density.by_gauss * gauss_);
    const Vec3 by_normal = by_second.x * duu + by_second.y * duv + by_second.z * dvv;
    const Vec3 by_cross =
        (1 / area_) * (by_normal - Dot(by_normal, normal_) * normal_) + by_area * normal_;
    return {Cross(dv, by_cross) + 2 * by_first.x * du + by_first.y * dv,
            Cross(by_cross, du) + 2 * by_first.z * dv + by_first.y * du, by_second.x * normal_,
            by_second.y * normal_, by_second.z * normal_};
  }

 private:
  std::array<Vec3, 5> jet_;
  double area_;
  Vec3 normal_;
  Vec3 first_;   // E, F, G.
  Vec3 second_;  // L, M, N.
  double mean_;
  double gauss_;
};

void AddTo(double* sum, Vec3 term) { (Vec3::Load(sum) + term).Store(sum); }

using Shares = std::vector<std::pair<int, double>>;  // By rising control point.

void AddOuterProduct(const Shares& shares, double weight, BandedMatrix& matrix) {
  for (size_t b = 0; b < shares.size(); ++b) {
    const auto [column, share] = shares[b];
    for (size_t a = b; a < shares.size(); ++a) {
      matrix(shares[a].first, column) += weight * share * shares[a].second;
    }
  }
}

}  // namespace

std::vector<Criteria::Station> Criteria::Stations(const KnotVector& knots, int steps) {
  const std::vector<double> places = knots.Samples(steps);
  std::vector<Station> stations;
  for (size_t i = 0; i < places.size(); ++i) {
    const double width = places[std::min(i + 1, places.size() - 1)] - places[i > 0 ? i - 1 : 0];
    stations.push_back({knots.At(places[i], 2), width / 2});
  }
  return stations;
}

template <class Visit>
void Criteria::ForEachShare(const Station& u, const Station& v, Visit visit) const {
  const auto& a = u.basis.value;
  const auto& b = v.basis.value;
  for (int i = 0; i <= start_.u.degree(); ++i) {
    const int row = start_.Index(u.basis.first + i, v.basis.first);
    for (int j = 0; j <= start_.v.degree(); ++j) {
      visit(row + j, std::array{a[1][i] * b[0][j], a[0][i] * b[1][j], a[2][i] * b[0][j],
                                a[1][i] * b[1][j], a[0][i] * b[2][j]});
    }
  }
}

Criteria::Criteria(const Surface& surface, const Points& points, const SurfaceFeet& feet, int steps,
                   double margin)
    : start_(surface),
      margin_(margin),
      u_(Stations(surface.u, steps)),
      v_(Stations(surface.v, steps)),
      slope_(3, surface.size()) {
  gram_.Reset(surface.size(), surface.Index(surface.u.degree(), surface.v.degree()));
  const double weight = 1.0 / points.size();
  Shares shares;
  for (int row = 0; row < points.size(); ++row) {
    const Basis u = surface.u.At(feet.u[row]);
    const Basis v = surface.v.At(feet.v[row]);
    shares.clear();
    Vec3 residual = Vec3{} - Vec3::Load(points[row]);
    for (int i = 0; i <= surface.u.degree(); ++i) {
      for (int j = 0; j <= surface.v.degree(); ++j) {
        shares.emplace_back(surface.Index(u.first + i, v.first + j), u.value[0][i] * v.value[0][j]);
        residual += shares.back().second * Vec3::Load(surface.control[shares.back().first]);
      }
    }
    AddOuterProduct(shares, weight, gram_);
    for (const auto& [index, share] : shares) AddTo(slope_[index], weight * share * residual);
    mean_square_ += weight * Dot(residual, residual);
  }
}

double Criteria::MeanSquare(const Points& control, double weight, Points* gradient) const {
  const auto move = [&](int i) { return Vec3::Load(control[i]) - Vec3::Load(start_.control[i]); };
  double sum = mean_square_;
  for (int row = 0; row < gram_.size(); ++row) {
    Vec3 pull = Vec3::Load(slope_[row]);
    const int last = std::min(row + gram_.bandwidth(), gram_.size() - 1);
    for (int other = std::max(row - gram_.bandwidth(), 0); other <= last; ++other) {
      pull += gram_(std::max(row, other), std::min(row, other)) * move(other);
    }
    sum += Dot(move(row), pull + Vec3::Load(slope_[row]));
    if (gradient != nullptr) (2 * weight * pull).Store((*gradient)[row]);
  }
  return sum;
}

Triple Criteria::Evaluate(const Points& control, const Triple& weights, Points* gradient) const {
  std::vector<Forms> nodes;
  nodes.reserve(u_.size() * v_.size());
  double strain = 0;
  FaceIntegrals sums;  // Beyond the margin.
  for (const Station& u : u_) {
    for (const Station& v : v_) {
      Jet jet{};
      ForEachShare(u, v, [&](int index, const std::array<double, 5>& shares) {
        const Vec3 point = Vec3::Load(control[index]);
#pragma GCC unroll 5
        for (int k = 0; k < 5; ++k) jet[k] += shares[k] * point;
      });
      const Forms& node = nodes.emplace_back(jet);
      const double area = u.weight * v.weight * node.area();
      strain += area * node.Strain(0).value;
      sums.strain += area * node.Strain(margin_).value;
      sums.signed_strain += area * node.SignedStrain(margin_).value;
    }
  }
  const Triple values = {MeanSquare(control, weights[0], gradient), strain, sums.Ellipticity()};
  if (gradient == nullptr) return values;

  const double factor = 2 * weights[2] / (Square(sums.strain) + 1);
  const double by_signed = -factor * sums.signed_strain;
  const double by_strain = factor * sums.strain * (1 - values[2]);
  auto node = nodes.begin();
  for (const Station& u : u_) {
    for (const Station& v : v_) {
      const Density density = weights[1] * node->Strain(0) + by_strain * node->Strain(margin_) +
                              by_signed * node->SignedStrain(margin_);
      const Jet by_jet = (node++)->Gradient(u.weight * v.weight * density);
      ForEachShare(u, v, [&](int index, const std::array<double, 5>& shares) {
        AddTo((*gradient)[index], shares[0] * by_jet[0] + shares[1] * by_jet[1] +
                                      shares[2] * by_jet[2] + shares[3] * by_jet[3] +
                                      shares[4] * by_jet[4]);
      });
    }
  }
  return values;
}

BandedMatrix Criteria::Stiffness(const Triple& weights) const {
  BandedMatrix matrix = gram_;
  for (int column = 0; column < matrix.size(); ++column) {
    const int last = std::min(column + matrix.bandwidth(), matrix.size() - 1);
    for (int row = column; row <= last; ++row) matrix(row, column) *= 2 * weights[0];
    matrix(column, column) += 1e-9 * weights[0];
  }
  const double strain = Evaluate(start_.control, weights, nullptr)[1];
  const double plate = 2 * (weights[1] + weights[2] * strain / (Square(strain) + 1));
  std::array<Shares, 3> seconds;
  for (const Station& u : u_) {
    for (const Station& v : v_) {
      for (Shares& shares : seconds) shares.clear();
      ForEachShare(u, v, [&](int index, const std::array<double, 5>& shares) {
        for (int k = 0; k < 3; ++k) seconds[k].emplace_back(index, shares[2 + k]);
      });
      for (int k = 0; k < 3; ++k) {
        AddOuterProduct(seconds[k], plate * u.weight * v.weight * (k == 1 ? 2 : 1), matrix);
      }
    }
  }
  return matrix;
}

}  // namespace skerry::fairing
