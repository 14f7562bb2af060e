// Multicriteria fairing as a job: each island minimises one weighted sum, and none has neighbours.

#include <algorithm>
#include <cmath>
#include <numeric>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/cloud/errors.h"
#include "core/fair/conjugate_gradients.h"
#include "core/fair/methods.h"
#include "core/job/front.h"
#include "core/job/parameters.h"
#include "core/job/preferences.h"
#include "core/job/refusal.h"
#include "core/job/search_sample.h"
#include "core/spline/face.h"
#include "core/surface/chart.h"
#include "core/surface/flattenings.h"
#include "core/surface/least_squares.h"
#include "core/surface/measure.h"

namespace skerry::fairing {
namespace {

constexpr int kQuintic = 5;
constexpr int kUsualSide = 12;
constexpr int kLongestSide = 40;
constexpr int kFittedPoints = 8000;
constexpr int kFlattenedPoints = 1500;
constexpr double kRim = 0.01;          // Of the patch, beyond the points.
constexpr double kCreasedStrain = 50;  // Twice that of a whole sphere.
constexpr std::array kCriteria = {Objective::kError, Objective::kStrain, Objective::kEllipticity};

struct MulticriteriaPlan {
  Points points;
  Surface start;    // By least squares.
  Triple scales{};  // What each criterion is divided by.
  double margin = 0;
  std::vector<Weighting> weightings;  // For each island, of the job's objectives.

  auto Fields() { return std::tie(points, start, scales, margin, weightings); }
};

struct Compromise {
  Points control;
  int island = 0;
  double mean_square = 0;

  auto Fields() { return std::tie(control, island, mean_square); }
};

// Quintic Bezier segments that join with C3 are a B-spline with double knots. An odd count leaves
// the last knot single.
KnotVector C3Knots(int count) {
  const int joints = (count - kQuintic) / 2;
  std::vector<double> inner(count - kQuintic - 1);
  for (int i = 0; i < inner.size(); ++i) {
    const int joint = i / 2 + 1;
    inner[i] = joint / (joints + 1.0);
  }
  return KnotVector::FromInner(kQuintic, inner, false);
}

// Least squares, with the feet corrected a few times. Returns the mean squared distance too.
std::pair<Surface, double> FitPlainly(const KnotVector& u, const KnotVector& v,
                                      const Points& points, SurfaceFeet feet,
                                      double smoothing = 1e-6) {
  Surface surface;
  feet.distance.resize(points.size());
  for (int round = 0; round < 3; ++round) {
    surface = FitSurfaceAt(u, v, points, feet, smoothing);
    RefineFeet(surface, points, 2, feet);
  }
  return {surface, Dot(feet.distance.data(), feet.distance.data(), points.size()) / points.size()};
}

// The points' parameters on a coarse patch, from the flattening that suits them best.
ChartParameters LayFlat(const Points& points) {
  const Sheet sheet = ThinSheet(points, kFlattenedPoints);
  const KnotVector knots = KnotVector::Even(3, 7, false);
  ChartParameters best = Parameterise(PrincipalChart(points), kRim);
  double bar = 0.5 * FitPlainly(knots, knots, points, best.feet).second;
  for (const Flattening& flattening : Flatten(sheet, Closure::kOpen)) {
    ChartParameters trial = Parameterise(flattening.chart, 2 * kRim);
    trial.feet =
        SurfaceProjector(FitSurfaceAt(knots, knots, sheet.nodes, trial.feet)).Project(points);
    const double mean_square = FitPlainly(knots, knots, points, trial.feet).second;
    if (mean_square >= bar) continue;
    bar = mean_square;
    best = std::move(trial);
  }
  return best;
}

// The weights of the raw criteria that stand for a weighting of the job's objectives.
Triple RawWeights(const Settings& settings, const MulticriteriaPlan& plan, int island) {
  Triple weights{};
  for (size_t k = 0; k < settings.objectives.size(); ++k) {
    const auto criterion = std::ranges::find(kCriteria, settings.objectives[k]) - kCriteria.begin();
    weights[criterion] = plan.weightings[island][k] / plan.scales[criterion];
  }
  // Nothing else holds the patch in order where it has no points.
  weights[1] += 1e-4 / plan.scales[1];
  return weights;
}

// One round for one island. The descent can hide a crease between the trapezoid rule's nodes: then
// it is repeated on a finer grid, and after that given up.
DescentSummary DescendOneRound(const Settings& settings, const MulticriteriaPlan& plan, int island,
                               Surface& surface) {
  const SurfaceFeet feet = SurfaceProjector(surface).Project(plan.points);
  const Triple weights = RawWeights(settings, plan, island);
  const double strain_before = Integrate(surface).strain;
  int64_t evaluations = 0;
  for (const int fineness : {1, 2}) {
    const Criteria criteria(surface, plan.points, feet,
                            fineness * CountParameter(settings, "steps"), plan.margin);
    Surface moved = surface;
    const DescentSummary summary = DescendConjugately(
        criteria, weights, CountParameter(settings, "iterations"), moved.control);
    evaluations += summary.evaluations;
    if (Integrate(moved).strain <= std::max(1.3 * summary.values[1], strain_before)) {
      surface = std::move(moved);
      return {summary.values, summary.gain, evaluations};
    }
  }
  return {{Square(SummariseErrors(feet.distance).rms)}, 0, evaluations};
}

absl::Status CheckRequest(const Settings& settings) {
  const size_t error =
      std::ranges::find(settings.objectives, Objective::kError) - settings.objectives.begin();
  if (error == settings.objectives.size()) {
    return Refusal(
        "--method multicriteria needs error among --objectives, to hold the surface to "
        "the points.");
  }
  if (!settings.weights.empty() && settings.weights[error] == 0) {
    return Refusal("--weights must give error more than 0, to hold the surface to the points.");
  }
  for (const int side : settings.net.value_or(std::array{kUsualSide, kUsualSide})) {
    if (side > kQuintic && side <= kLongestSide) continue;
    return Refusal("A side of --net is %d, but the limits of --method multicriteria are %d to %d.",
                   side, kQuintic + 1, kLongestSide);
  }
  return absl::OkStatus();
}

std::vector<Weighting> Weightings(const Settings& settings) {
  Weighting given = settings.weights;
  if (given.empty()) return CandidateWeightings(settings, settings.objectives.size() > 2 ? 3 : 5);
  const double sum = std::accumulate(given.begin(), given.end(), 0.0);
  for (double& weight : given) weight /= sum;
  return {given};
}

class Multicriteria : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    SKERRY_RETURN_IF_ERROR(CheckRequest(settings));
    MethodPlan plan;
    MulticriteriaPlan data;
    data.points = SearchSample(cloud, kFittedPoints, plan.remarks);
    const auto [feet, sides] = LayFlat(data.points);
    std::array<int, 2> net = settings.net.value_or(std::array{kUsualSide, kUsualSide});
    if ((net[0] < net[1]) != (sides[0] < sides[1])) std::swap(net[0], net[1]);
    for (const double smoothing : {1e-6, 1e-4, 1e-3, 1e-2, 1e-1}) {
      data.start = FitPlainly(C3Knots(net[0]), C3Knots(net[1]), data.points, feet, smoothing).first;
      if (Integrate(data.start).strain < 4 * kCreasedStrain) break;
    }

    // Each criterion is measured against its worst useful value: the error of a patch too stiff to
    // have a dent, and the strain and ellipticity of one that follows every dent.
    const KnotVector stiff = KnotVector::Even(2, 3, false);
    const FaceIntegrals integrals = Integrate(data.start);
    // A crease in the start must not make all strain look cheap.
    data.scales = {FitPlainly(stiff, stiff, data.points, feet).second + 1e-12,
                   std::min(integrals.strain, kCreasedStrain) + 1e-3,
                   integrals.Ellipticity() + 1e-2};
    // The published criterion is content with flat points, and leaves many just short of convex.
    // The margin shrinks with the share of the bending that already goes one way.
    data.margin = NumberParameter(settings, "margin") * integrals.signed_strain /
                  std::sqrt(2 * integrals.area * (integrals.strain + 1e-3));
    data.weightings = Weightings(settings);
    plan.remarks.decisions.emplace_back(
        "weights", settings.weights.empty()
                       ? absl::StrFormat("%d weightings swept (--prefer narrows them, --weights "
                                         "gives one)",
                                         data.weightings.size())
                       : "as given");
    plan.sources.resize(data.weightings.size());
    plan.max_epochs = CountParameter(settings, "rounds");
    plan.data = Pack(data);
    return plan;
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto data, Unpack<MulticriteriaPlan>(plan));
    Surface surface = data.start;
    if (!input.state.empty()) {
      SKERRY_ASSIGN_OR_RETURN(Compromise before, Unpack<Compromise>(input.state));
      surface.control = std::move(before.control);
    }
    const DescentSummary summary = DescendOneRound(settings, data, input.island, surface);
    return EpochOutput{
        .state = Pack(Compromise{surface.control, input.island, summary.values[0]}),
        .emigrants = {},
        .stopped = summary.gain < 2e-3,
        .report = {summary.evaluations, std::sqrt(summary.values[0]), surface.size(), {}}};
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& /*settings*/, const CloudView& /*cloud*/,
                                    std::string_view /*plan*/,
                                    std::span<const std::string_view> states) const override {
    std::vector<std::string_view> reached;
    std::vector<double> errors;
    for (const std::string_view state : states) {
      if (state.empty()) continue;
      SKERRY_ASSIGN_OR_RETURN(const auto compromise, Unpack<Compromise>(state));
      reached.push_back(state);
      errors.push_back(compromise.mean_square);
    }
    const std::vector<int> order = SortedIndices(errors);
    const int count = std::min<int>(order.size(), kLargestFront);
    MethodMerge merge;
    for (int i = 0; i < count; ++i) {
      merge.candidates.emplace_back(
          reached[order[i * (order.size() - 1) / std::max(count - 1, 1)]]);
    }
    return merge;
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> /*outliers*/) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto data, Unpack<MulticriteriaPlan>(plan));
    SKERRY_ASSIGN_OR_RETURN(Compromise compromise, Unpack<Compromise>(candidate));
    Surface surface = data.start;
    surface.control = std::move(compromise.control);
    Member member = MeasureSurface(settings, cloud, surface, ProjectCloud(surface, cloud), {});
    member.weights = data.weightings[compromise.island];
    member.score = member.metrics[Objective::kError];
    return member;
  }
};

}  // namespace

MethodInfo MulticriteriaMethod() {
  static const Multicriteria method;
  const std::vector<Objective> objectives(kCriteria.begin(), kCriteria.end());
  return {.name = "multicriteria",
          .shape = Shape::kSurface,
          .options = {"net", "no-trim"},
          .objectives = objectives,
          .default_objectives = objectives,
          .parameters =
              {CountKey("iterations", 15, 1, 10'000, "Conjugate gradient steps in each round"),
               CountKey("rounds", 5, 1, 1000, "The most times that the points' feet are found"),
               NumberKey("margin", 0.15, 0, 1,
                         "The least curvature that counts as elliptic, as a share of the usual"),
               CountKey("steps", 6, 3, 32, "Steps of the trapezoid rule across each segment")},
          .method = &method};
}

}  // namespace skerry::fairing
