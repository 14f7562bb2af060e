#include "core/curve/descent.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/base/parallel.h"
#include "core/curve/apexes.h"
#include "core/curve/arc_table.h"
#include "core/curve/calm.h"
#include "core/curve/plain_step.h"
#include "core/curve/step_system.h"

namespace skerry::curve_fit {
namespace {

// Under Gaussian noise, the true end of a curve is the mean of the points that lie beyond it or
// within this many deviations of it.
constexpr double kEndZone = 0.84;
// How far an ordered point's foot may lag or lead, in deviations and in tolerances.
constexpr double kDisorderInNoise = 3.5;
constexpr double kDisorderInTolerances = 1.2;
constexpr double kLeastDamping = 1e-7;
constexpr double kLeastWeight = 0.01;
constexpr double kMostRush = 30;   // A span's speed, over that of the whole curve.
constexpr double kSettled = 0.03;  // A gain in log-likelihood that is not worth another step.
constexpr int kPlainSteps = 2;     // Before a rough minimax fit starts to reweight.

class Descender {
 public:
  Descender(const Problem& problem, const Descent& descent, Fit& fit)
      : problem_(problem),
        descent_(descent),
        fit_(fit),
        has_apex_(std::ranges::any_of(fit.sites, &Site::apex)),
        weights_(fit.sites.size(), 1),
        grips_(fit.sites.size()) {
    for (size_t i = 0; !descent.style.minimax && i < weights_.size(); ++i)
      weights_[i] = fit.sites[i].weight;
    Tabulate(fit.curve, pieces_);
    feet_ = FeetOf(fit, pieces_);
    SlideFeet(pieces_, fit.points, 3, feet_);
    system_.Number(fit);
    variance_ = Squares(feet_) / (feet_.size() * problem.freedom);
    const Polygon polygon(fit.curve);
    damping_ = std::clamp(std::sqrt(variance_) * polygon.edges() / polygon.Length(), 1e-5, 0.1);
    work_ = StepWork() / 2;
  }

  double Run() {
    descent_.style.minimax ? LowerLargest() : LowerSquares();
    Constrain(/*hold_ends=*/false);
    StoreFeet(pieces_, feet_, fit_);
    return work_;
  }

 private:
  double StepWork() const {
    const double axes = pieces_.axes();
    if (TakesPlainSteps(fit_.curve)) return (feet_.size() + 20 * pieces_.size()) * (2 + 0.3 * axes);
    return feet_.size() * (0.6 + 0.2 * axes + 0.01 * axes * axes) +
           pieces_.size() * (30 + 10 * axes + 4 * axes * axes) + system_.SolveCost() / 400;
  }

  double Excess(const Foot& foot) const {
    return SquaredExcess(foot.squared_distance, fit_.sites[foot.row].slack);
  }

  double Squares(const std::vector<Foot>& feet) const {
    double sum = 0;
    for (const Foot& foot : feet) sum += weights_[foot.row] * Excess(foot);
    return sum;
  }

  void LowerSquares() {
    for (int step = 0, gains = 0; step < descent_.steps && !TaskCancelled(); ++step) {
      Constrain(/*hold_ends=*/true);
      const double gain = Step();
      if (gain <= 0 || ++gains < 2) continue;
      if (gain < 2 * kSettled * variance_ || squares_ - 4 * gain > descent_.bar) break;
    }
  }

  // Lawson's method: each point's weight grows with its distance. The weighted mean square is then
  // a lower bound on the least possible largest one.
  void LowerLargest() {
    Curve best_curve;
    std::vector<Foot> best_feet;
    double best = std::numeric_limits<double>::infinity();
    double gain = 0;
    for (int step = 0;; ++step) {
      Constrain(/*hold_ends=*/true);
      double largest = 0;
      for (const Foot& foot : feet_) largest = std::max(largest, Excess(foot));
      if (step == 0 || largest < best) {
        best = largest;
        best_curve = fit_.curve;
        best_feet = feet_;
      }
      const bool hopeless = step > kPlainSteps && gain > 0 &&
                            squares_ - 3 * gain > feet_.size() * Square(descent_.bar);
      if (best <= Square(descent_.level) || step == descent_.steps || hopeless) break;
      if (step == 0 && !descent_.rough) Reweight(largest);
      if (!descent_.rough || (step >= kPlainSteps && gain > 0)) Reweight(largest);
      gain = Step();
    }
    fit_.curve = std::move(best_curve);
    feet_ = std::move(best_feet);
    Tabulate(fit_.curve, pieces_);
  }

  void Reweight(double largest) {
    double total = 0;
    for (const Foot& foot : feet_) {
      total += weights_[foot.row] *= 0.1 + std::sqrt(Excess(foot) / largest);
    }
    const double scale = feet_.size() / total;
    for (double& weight : weights_) weight = std::max(weight * scale, kLeastWeight);
  }

  // Tries one step, and returns by how much it lowered the cost.
  double Step() {
    work_ += StepWork();
    squares_ = Squares(feet_);
    variance_ = squares_ / (feet_.size() * problem_.freedom);
    const Polygon polygon(fit_.curve);
    const std::vector<double> turn_weights = TurnWeights(polygon);
    std::optional<Curve> trial = Propose(polygon, turn_weights);
    if (trial) Tabulate(*trial, trial_pieces_);
    if (trial && !Rushes(trial_pieces_)) {
      trial_feet_ = feet_;
      SlideFeet(trial_pieces_, fit_.points, 2, trial_feet_);
      const double squares = Squares(trial_feet_);
      const double gain = squares_ + Penalty(polygon, turn_weights) - squares -
                          Penalty(Polygon(*trial), turn_weights);
      if (gain > 0) {
        fit_.curve = *std::move(trial);
        std::swap(pieces_, trial_pieces_);
        feet_.swap(trial_feet_);
        squares_ = squares;
        damping_ = std::max(damping_ / 4, kLeastDamping);
        return gain;
      }
    }
    damping_ *= 12;
    return 0;
  }

  // Free knots can crowd a long stretch of the curve into a sliver of its parameter, which anyone
  // who samples it evenly would then skip.
  bool Rushes(const CurvePieces& trial) const {
    const double speed = TopSpeed(trial);
    return speed > kMostRush * fit_.length && speed > TopSpeed(pieces_);
  }

  // The prior on turns scales with the residual, so it calms what the points leave free, and yet
  // lets a fit to exact data converge.
  std::vector<double> TurnWeights(const Polygon& polygon) const {
    std::vector<double> weights(polygon.corners());
    for (int corner = 0; corner < polygon.corners(); ++corner) {
      weights[corner] = 2 * kTurnCost * std::max(variance_, Square(problem_.noise)) +
                        descent_.style.stiffness * polygon.StrainFactor(corner);
    }
    return weights;
  }

  double Penalty(const Polygon& polygon, const std::vector<double>& turn_weights) const {
    double sum = descent_.style.tension * polygon.Length();
    for (int corner = 0; corner < polygon.corners(); ++corner) {
      sum += turn_weights[corner] * polygon.Turn(corner);
    }
    return sum;
  }

  void UpdateGrips() {
    for (const Foot& foot : feet_) {
      const double weight = weights_[foot.row];
      const double slack = fit_.sites[foot.row].slack;
      if (slack == 0) {
        grips_[foot.row] = {weight, weight};
      } else if (foot.squared_distance > Square(slack)) {
        grips_[foot.row] = {weight, weight * (1 - slack / std::sqrt(foot.squared_distance))};
      } else {
        grips_[foot.row] = {weight * variance_ / (variance_ + Square(slack)), 0};
      }
    }
  }

  std::optional<Curve> Propose(const Polygon& polygon, const std::vector<double>& turn_weights) {
    UpdateGrips();
    if (TakesPlainSteps(fit_.curve)) {
      return PlainStep(fit_, pieces_, feet_, grips_, turn_weights, descent_.style.tension,
                       damping_);
    }
    system_.Assemble(fit_, pieces_, polygon, feet_, grips_, damping_);
    for (int corner = 0; corner < polygon.corners(); ++corner) {
      system_.AddTurn(polygon, corner, turn_weights[corner]);
    }
    for (int edge = 0; descent_.style.tension > 0 && edge < polygon.edges(); ++edge) {
      system_.AddLength(polygon, edge, descent_.style.tension);
    }
    return system_.Solve(fit_.curve);
  }

  // Frees every foot, and then pins those that are out of order or that place an end or an apex.
  void Constrain(bool hold_ends) {
    UpdatePinned(/*release=*/true);
    hold_ends &= !fit_.curve.closed() && (fit_.head == End::kFree || fit_.tail == End::kFree);
    if (!problem_.ordered && !hold_ends && !has_apex_) return;
    const ArcTable arc(pieces_);
    along_.resize(feet_.size());
    for (const Foot& foot : feet_) along_[foot.row] = arc.Along(foot);
    if (problem_.ordered) PinDisordered(arc);
    if (hold_ends && fit_.head == End::kFree) PinEnd(0, 0, 0);
    if (hold_ends && fit_.tail == End::kFree) PinEnd(arc.total(), pieces_.size() - 1, 1);
    if (has_apex_) PinApexes(fit_, pieces_, arc, feet_);
    UpdatePinned(/*release=*/false);
  }

  void UpdatePinned(bool release) {
    trial_feet_.clear();
    for (const Foot& foot : feet_) {
      if (foot.pinned) trial_feet_.emplace_back(foot).pinned = !release;
    }
    if (trial_feet_.empty()) return;
    SlideFeet(pieces_, fit_.points, release ? 3 : 0, trial_feet_);
    for (const Foot& foot : trial_feet_) feet_[foot.row] = foot;
  }

  // The rising sequence nearest to the feet runs midway between their running extremes.
  void PinDisordered(const ArcTable& arc) {
    const double deviation = std::sqrt(std::max(variance_, Square(problem_.noise)));
    const double slack = descent_.style.minimax && problem_.tolerance > 0
                             ? kDisorderInTolerances * problem_.tolerance
                             : kDisorderInNoise * deviation;
    const int count = static_cast<int>(feet_.size());
    for (int i = 1; pieces_.closed && i < count; ++i) {
      const double step = along_[i] - along_[i - 1];
      if (2 * std::abs(step) > arc.total())
        along_[i] -= arc.total() * std::round(step / arc.total());
    }
    lowest_ = along_;
    for (int i = count - 2; i >= 0; --i) lowest_[i] = std::min(lowest_[i], lowest_[i + 1]);
    double highest = along_[0];
    for (int i = 0; i < count; ++i) {
      highest = std::max(highest, along_[i]);
      const double middle = (highest + lowest_[i]) / 2;
      if (std::abs(along_[i] - middle) <= slack) continue;
      arc.Place(std::clamp(along_[i], middle - slack, middle + slack), feet_[i]);
      feet_[i].pinned = true;
    }
  }

  // Distances alone would never draw an end back to the points.
  void PinEnd(double end, int piece, double s) {
    double nearest = std::numeric_limits<double>::infinity();
    for (const double along : along_) nearest = std::min(nearest, std::abs(along - end));
    const double zone = std::max(nearest, descent_.style.minimax ? 0 : kEndZone * problem_.noise);
    for (Foot& foot : feet_) {
      if (std::abs(along_[foot.row] - end) <= zone) foot = {foot.row, piece, s, 0, true};
    }
  }

  const Problem& problem_;
  const Descent& descent_;
  Fit& fit_;
  bool has_apex_;
  CurvePieces pieces_;
  std::vector<Foot> feet_;
  std::vector<double> weights_;  // Their mean is about 1.
  double squares_ = 0;           // Weighted.
  double variance_ = 0;
  double damping_ = 0;
  double work_ = 0;

  // Scratch space.
  StepSystem system_;
  std::vector<Grip> grips_;
  CurvePieces trial_pieces_;
  std::vector<Foot> trial_feet_;
  std::vector<double> along_;
  std::vector<double> lowest_;
};

}  // namespace

double Descend(const Problem& problem, const Descent& descent, Fit& fit) {
  return fit.sites.empty() ? 0 : Descender(problem, descent, fit).Run();
}

}  // namespace skerry::curve_fit
