#include "core/outline/adjustment.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "core/kernel/banded.h"

namespace skerry::outline {
namespace {

constexpr double kRightAngle = std::numbers::pi / 2;
constexpr double kWidestBend = std::numbers::pi - 0.01;
// For each point of the fullest link: the weight of a constraint, and the least damping. Their
// ratio leaves Cholesky's method four digits.
constexpr double kConstraintWeight = 1e5;
constexpr double kLeastDamping = 1e-7;
constexpr int kMostSteps = 16;

// A link depends on its start, its bend and its end.
using LinkState = std::array<double, 5>;
constexpr int kBend = 2;

// What is differentiated of a link: four residuals of its points, and then these.
enum Feature { kChordAngle = 4, kRadius, kCentreX, kCentreY, kFeatureCount };
using Features = std::array<double, kFeatureCount>;

LinkState StateOf(const Chain& chain, int i) {
  const Vec3 start = chain.Vertex(i);
  const Vec3 end = chain.Vertex(i + 1);
  return {start.x, start.y, chain.links[i].bend, end.x, end.y};
}

Features FeaturesOf(const LinkState& state, Vec3 origin, const std::array<Quadric, 4>& root,
                    bool with_circle) {
  const Vec3 start = {state[0], state[1], 0};
  const Vec3 end = {state[3], state[4], 0};
  const Quadric quadric = Carrier(start, end, state[kBend]).About(origin);
  Features features{};
  for (int k = 0; k < 4; ++k) features[k] = Dot(root[k].data(), quadric.data(), 4);
  if (with_circle) {
    const Segment arc = Segment::Between(start, end, 2 * state[kBend]);
    features[kRadius] = arc.radius;
    features[kCentreX] = arc.centre.x;
    features[kCentreY] = arc.centre.y;
  }
  return features;
}

// A link's features, and their gradients.
struct Linearised {
  Features value{};
  std::array<LinkState, kFeatureCount> slope{};
  double chord = 0;

  double Misfit() const { return Dot(value.data(), value.data(), 4); }
};

Linearised Linearise(const Chain& chain, int i, const std::array<Quadric, 4>& root,
                     bool with_circle) {
  constexpr double kDifference = 1e-7;
  const Link& link = chain.links[i];
  const LinkState state = StateOf(chain, i);
  const Vec3 chord = chain.Vertex(i + 1) - link.start;
  Linearised result{FeaturesOf(state, link.moments.origin(), root, with_circle), {}, Norm(chord)};
  for (int k = 0; k < state.size(); ++k) {
    if (k == kBend && link.straight) continue;
    LinkState moved = state;
    moved[k] += kDifference * (k == kBend ? 1 : result.chord);
    const Features there = FeaturesOf(moved, link.moments.origin(), root, with_circle);
    for (int f = 0; f < kFeatureCount; ++f) {
      result.slope[f][k] = (there[f] - result.value[f]) / (moved[k] - state[k]);
    }
  }
  const Vec3 swing = 1 / Dot(chord, chord) * Vec3{-chord.y, chord.x, 0};
  result.value[kChordAngle] = std::atan2(chord.y, chord.x);
  result.slope[kChordAngle] = {-swing.x, -swing.y, 0, swing.x, swing.y};
  return result;
}

// Damped Gauss-Newton steps, with the constraints as an augmented Lagrangian. Each vertex has three
// unknowns: x, y and the bend of the link that starts there.
class GaussNewton {
 public:
  explicit GaussNewton(Chain& chain)
      : chain_(chain), vertices_(chain.size() + (chain.closed() ? 0 : 1)), caution_(chain.size()) {
    for (const Link& link : chain.links) {
      roots_.push_back(link.moments.Root());
      points_ = std::max(points_, link.moments.count());
    }
  }

  bool Converge(double precision) {
    for (int step = 0; step < kMostSteps; ++step) {
      if (!Assemble()) return false;
      if (Step() < precision) break;
    }
    return Assemble();
  }

  // The largest violation of a constraint, as a length.
  double Violation() const {
    double largest = 0;
    for (const double violation : violations_) largest = std::max(largest, std::abs(violation));
    return largest;
  }

  void UpdateMultipliers() {
    for (size_t k = 0; k < shifts_.size(); ++k) shifts_[k] += violations_[k];
  }

  // Builds and factors the normal equations. False if they are not positive definite.
  bool Assemble() {
    matrix_.Reset(3 * vertices_, std::min(3 * vertices_ - 1, chain_.closed() ? 14 : 8));
    gradient_.assign(3 * vertices_, 0);
    violations_.clear();
    links_.clear();
    for (int i = 0; i < chain_.size(); ++i) {
      const Link& link = chain_.links[i];
      links_.push_back(Linearise(chain_, i, roots_[i], link.radius || link.centre));
      if (!(links_[i].chord > kShortestChord) || !std::isfinite(links_[i].Misfit())) return false;
      AddLink(i);
    }
    for (int i = 0; i < chain_.size(); ++i) {
      if (chain_.TangentAt(i)) AddTangency(i);
    }
    if (chain_.form == Chain::Form::kOpen) AddAnchors();
    for (int k = 0; k < matrix_.size(); ++k) {
      if (matrix_(k, k) == 0) matrix_(k, k) = 1;  // It is not free.
    }
    return matrix_.Factor();
  }

  // After Assemble, of a function of link i that has this gradient.
  double Variance(int i, const LinkState& slope) const {
    std::vector<double> direction(matrix_.size());
    for (int k = 0; k < slope.size(); ++k) {
      if (Unknown(i, k) >= 0) direction[Unknown(i, k)] += slope[k];
    }
    std::vector<double> solved = direction;
    matrix_.Solve(solved);
    return Dot(direction.data(), solved.data(), matrix_.size());
  }

 private:
  static constexpr double kShortestChord = 1e-8;

  // The place of entry k of link i's state among the unknowns, or -1 if it is not free.
  int Unknown(int i, int k) const {
    const int vertex = (i + k / 3) % vertices_;
    if (k == kBend ? chain_.links[i].straight || chain_.form == Chain::Form::kCircle
                   : chain_.fixed_ends && (vertex == 0 || vertex == chain_.size())) {
      return -1;
    }
    return 3 * (chain_.closed() ? FoldedPlace(vertex, vertices_) : vertex) + k % 3;
  }

  // A residual's gradient in the state of one link.
  struct Part {
    int link;
    LinkState slope;
  };

  void AddResidual(double residual, double weight, std::initializer_list<Part> parts) {
    std::array<std::pair<int, double>, 10> entries;
    int count = 0;
    for (const Part& part : parts) {
      for (int k = 0; k < part.slope.size(); ++k) {
        const int unknown = Unknown(part.link, k);
        if (unknown >= 0) entries[count++] = {unknown, part.slope[k]};
      }
    }
    for (const auto& [row, a] : std::span(entries).first(count)) {
      gradient_[row] += weight * a * residual;
      for (const auto& [column, b] : std::span(entries).first(count)) {
        if (column <= row) matrix_(row, column) += weight * a * b;
      }
    }
  }

  // `scale` turns the violation into a length.
  void AddConstraint(double violation, double scale, std::initializer_list<Part> parts) {
    if (shifts_.size() == violations_.size()) shifts_.push_back(0);
    AddResidual(violation + shifts_[violations_.size()] / scale,
                kConstraintWeight * points_ * Square(scale), parts);
    violations_.push_back(violation * scale);
  }

  void AddLink(int i) {
    const Link& link = chain_.links[i];
    const auto& [value, slope, chord] = links_[i];
    for (int f = 0; f < 4; ++f) AddResidual(value[f], 1, {{i, slope[f]}});
    // With this much damping, its misfit alone cannot move a vertex by over a quarter of the chord.
    const double damping =
        kLeastDamping * points_ + caution_[i] + 4 * links_[i].Misfit() / Square(chord);
    for (int k = 0; k < 5; ++k) {
      const int unknown = Unknown(i, k);
      if (unknown >= 0) matrix_(unknown, unknown) += damping * (k == kBend ? Square(chord) : 1);
    }
    if (link.direction) {
      AddConstraint(std::remainder(value[kChordAngle] - *link.direction, kRightAngle), chord,
                    {{i, slope[kChordAngle]}});
    }
    // A flat arc's radius and centre move far for a small change of its shape.
    const double leverage = std::min(1.0, Square(link.bend));
    if (link.radius) AddConstraint(value[kRadius] - *link.radius, leverage, {{i, slope[kRadius]}});
    if (link.centre) {
      AddConstraint(value[kCentreX] - link.centre->x, leverage, {{i, slope[kCentreX]}});
      AddConstraint(value[kCentreY] - link.centre->y, leverage, {{i, slope[kCentreY]}});
    }
  }

  void AddTangency(int i) {
    const int before = chain_.Beside(i, -1);
    LinkState leaving = links_[i].slope[kChordAngle];
    LinkState arriving = links_[before].slope[kChordAngle];
    for (double& slope : arriving) slope = -slope;
    leaving[kBend] = arriving[kBend] = -1;
    const double turn = links_[i].value[kChordAngle] - chain_.links[i].bend -
                        links_[before].value[kChordAngle] - chain_.links[before].bend;
    AddConstraint(std::remainder(turn, 4 * kRightAngle),
                  std::min(links_[i].chord, links_[before].chord),
                  {{before, arriving}, {i, leaving}});
  }

  void AddAnchors() {
    for (const int side : {0, 1}) {
      const int i = side * (chain_.size() - 1);
      const double heading = chain_.SegmentAt(i).Heading(side);
      const Vec3 along = {std::cos(heading), std::sin(heading), 0};
      LinkState slope{};
      slope[3 * side] = along.x;
      slope[3 * side + 1] = along.y;
      AddResidual(Dot(along, chain_.Vertex(i + side) - chain_.anchors[side]), 1, {{i, slope}});
    }
  }

  // Returns the fall in the sum of squares that a whole step promised.
  double Step() {
    constexpr double kLargestChange = 0.5;  // Of a bend, or of a chord as a share of itself.
    std::vector<double> step = gradient_;
    matrix_.Solve(step);
    const auto entry = [&](int i, int k) { return Unknown(i, k) < 0 ? 0 : -step[Unknown(i, k)]; };
    double share = 1;
    for (int i = 0; i < chain_.size(); ++i) {
      const Vec3 stretch = {entry(i, 3) - entry(i, 0), entry(i, 4) - entry(i, 1), 0};
      const double change = std::max(Norm(stretch) / links_[i].chord, std::abs(entry(i, kBend)));
      if (change <= kLargestChange) continue;
      share = std::min(share, kLargestChange / change);
      caution_[i] = std::max(10 * caution_[i], 0.01);  // Or one link could hold up all the others.
    }
    for (int i = 0; i < chain_.size(); ++i) {
      Link& link = chain_.links[i];
      link.start += share * Vec3{entry(i, 0), entry(i, 1), 0};
      link.bend = std::clamp(link.bend + share * entry(i, kBend), -kWidestBend, kWidestBend);
    }
    const int last = chain_.size() - 1;
    if (!chain_.closed()) chain_.end += share * Vec3{entry(last, 3), entry(last, 4), 0};
    return Dot(step.data(), gradient_.data(), matrix_.size());
  }

  Chain& chain_;
  int vertices_;
  double points_ = 10;
  std::vector<std::array<Quadric, 4>> roots_;
  std::vector<double> caution_;  // More damping, for each link whose steps were too long.
  std::vector<double> shifts_;   // Each constraint's multiplier, over its weight.
  std::vector<double> violations_;
  std::vector<Linearised> links_;
  BandedMatrix matrix_;
  std::vector<double> gradient_;
};

}  // namespace

bool Adjust(Chain& chain, double precision) {
  GaussNewton solver(chain);
  return solver.Converge(precision) && Square(solver.Violation()) < precision;
}

bool AdjustExactly(Chain& chain, double precision) {
  constexpr int kMostRounds = 12;
  constexpr double kRounding = 1e-14;
  GaussNewton solver(chain);
  for (int round = 0; round < kMostRounds; ++round) {
    const double before = round == 0 ? INFINITY : solver.Violation();
    if (!solver.Converge(1e-4 * precision)) return false;
    if (solver.Violation() < kRounding) return true;
    if (round > 3 && solver.Violation() > before / 2) break;
    solver.UpdateMultipliers();
  }
  return solver.Violation() < 1e3 * kRounding;
}

double CarrierMisfit(const Chain& chain) {
  double misfit = 0;
  for (int i = 0; i < chain.size(); ++i) {
    const Moments& moments = chain.links[i].moments;
    const Features features =
        FeaturesOf(StateOf(chain, i), moments.origin(), moments.Root(), false);
    misfit += Dot(features.data(), features.data(), 4);
  }
  return misfit;
}

std::vector<LinkVariances> VariancesOf(const Chain& chain) {
  Chain copy = chain;
  GaussNewton solver(copy);
  if (!solver.Assemble()) return {};
  std::vector<LinkVariances> variances(chain.size());
  for (int i = 0; i < chain.size(); ++i) {
    const bool straight = chain.links[i].straight;
    const Linearised link = Linearise(chain, i, {}, !straight);
    const auto variance = [&](Feature feature) { return solver.Variance(i, link.slope[feature]); };
    if (straight) {
      variances[i].direction = variance(kChordAngle);
    } else {
      variances[i].radius = variance(kRadius);
      variances[i].centre = variance(kCentreX) + variance(kCentreY);
    }
  }
  return variances;
}

}  // namespace skerry::outline
