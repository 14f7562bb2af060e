// Lin's method as a job: each run is an island with no neighbours.

#include <algorithm>
#include <array>
#include <cmath>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/base/status_macros.h"
#include "core/fair/methods.h"
#include "core/fair/roulette.h"
#include "core/fair/runs.h"
#include "core/job/limits.h"
#include "core/job/parameters.h"
#include "core/job/refusal.h"

namespace skerry::fairing {
namespace {

// Past this many runs they share islands, which bounds the number of tasks.
constexpr int kMostRunIslands = 256;

struct GeneticPlan {
  Points points;
  bool closed = false;
  std::vector<Run> runs;  // Island i takes runs i, i + islands(), ...
  double noise = 0;
  double alpha = 0;

  int islands() const { return std::min<int>(runs.size(), kMostRunIslands); }
  auto Fields() { return std::tie(points, closed, runs, noise, alpha); }
};

// From the median distance of a point to its neighbours' chord.
double ChordNoise(const Points& points) {
  const int dimension = points.dimension();
  std::array<double, kMaxDimension> step;
  std::vector<double> squares;
  for (int i = 1; i + 1 < points.size(); ++i) {
    StepToChord(points, i, i - 1, i + 1, 0, step.data());
    squares.push_back(Dot(step.data(), step.data(), dimension));
  }
  // That distance has 1.5 times the noise's variance in each of m directions, and the median of
  // chi-squared with m degrees of freedom is close to m - 0.6.
  return std::sqrt(Quantile(squares, 0.5) / (1.5 * (dimension - 1.6)));
}

// The paper gives no alpha. This one averages over about the length at which the shape's own
// bending outgrows the noise.
double AutomaticAlpha(const Sequence& sequence, double noise) {
  const int count = sequence.points.size();
  const Points blurred = Blurred(sequence);
  Points coarse(blurred.dimension());
  for (int i = 0; i < count; i += std::clamp(count / 20, 1, 8)) coarse.Append(blurred[i]);
  return 6 * count * Square(noise) / (DiscreteStrain(coarse, sequence.closed) + 0.1);
}

// Every parent and every child holds a whole run.
absl::Status CheckUnsplit(const Points& run, int population) {
  if (run.coordinates().size() * sizeof(double) * 2 * population <= kMaxCloudBytes) {
    return absl::OkStatus();
  }
  return Refusal(
      "With --set split=no, %d chromosomes of %d points are past the limit of 2 GiB. "
      "Drop it, or lower --set population.",
      population, run.size());
}

class Genetic : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    MethodPlan plan;
    SKERRY_ASSIGN_OR_RETURN(const bool closed, DecideClosed(settings, cloud, plan.remarks));
    const Sequence sequence = ReadSequence(cloud, closed);
    GeneticPlan data{sequence.points, closed, {WholeRun(sequence)}, ChordNoise(sequence.points)};
    if (Chose(settings, "split", "yes")) {
      data.runs = SplitIntoRuns(sequence);
    } else {
      SKERRY_RETURN_IF_ERROR(CheckUnsplit(sequence.points, CountParameter(settings, "population")));
    }
    // Energy is in 1 / length and deviation in length squared.
    const double cubed_unit = std::pow(cloud.frame().unit, 3);
    data.alpha = NumberParameter(settings, "alpha") / cubed_unit;
    if (std::isnan(data.alpha)) data.alpha = AutomaticAlpha(sequence, data.noise);
    plan.remarks.decisions.emplace_back("runs", absl::StrFormat("%d", data.runs.size()));
    plan.remarks.decisions.emplace_back(
        "alpha",
        absl::StrFormat("%.4g (a higher --set alpha=A is fairer)", data.alpha * cubed_unit));
    plan.sources.resize(data.islands());
    plan.data = Pack(data);
    return plan;
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto data, Unpack<GeneticPlan>(plan));
    RouletteOptions options{data.alpha,
                            data.noise,
                            CountParameter(settings, "population"),
                            CountParameter(settings, "generations"),
                            NumberParameter(settings, "crossover"),
                            NumberParameter(settings, "mutation"),
                            settings.tolerance};
    EpochOutput output;
    std::vector<Points> faired;
    double deviation = 0;
    for (size_t index = input.island; index < data.runs.size(); index += data.islands()) {
      const Run run = data.runs[index];
      options.fix_first = settings.fix_ends && run.begin == 0;
      options.fix_last = settings.fix_ends && run.end == data.points.size();
      const Points points = PointsOfRun(data.points, run);
      Rng rng({settings.seed, index});
      RouletteSummary summary = FairByRoulette(options, points, rng);
      deviation += SquaredDistance(summary.best[0], points[0], points.size() * points.dimension());
      output.report.evaluations += summary.evaluations;
      output.report.best_size += points.size();
      faired.push_back(std::move(summary.best));
    }
    output.report.best_error = std::sqrt(deviation / output.report.best_size);
    output.state = Pack(faired);
    return output;
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& /*settings*/, const CloudView& cloud,
                                    std::string_view plan,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto data, Unpack<GeneticPlan>(plan));
    std::vector<Points> faired;  // A run that was never reached stays as it is.
    faired.reserve(data.runs.size());
    for (const Run run : data.runs) faired.push_back(PointsOfRun(data.points, run));
    for (size_t island = 0; island < states.size(); ++island) {
      if (states[island].empty()) continue;
      SKERRY_ASSIGN_OR_RETURN(auto own, Unpack<std::vector<Points>>(states[island]));
      for (size_t turn = 0; turn < own.size(); ++turn) {
        faired[island + turn * states.size()] = std::move(own[turn]);
      }
    }
    return MethodMerge{
        {Pack(JoinRuns(ReadSequence(cloud, data.closed), data.runs, faired))}, {}, {}};
  }

  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> /*outliers*/) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto data, Unpack<GeneticPlan>(plan));
    SKERRY_ASSIGN_OR_RETURN(Points faired, Unpack<Points>(candidate));
    return FairedMember(settings, ReadSequence(cloud, data.closed), std::move(faired));
  }
};

}  // namespace

MethodInfo GeneticMethod() {
  static const Genetic method;
  return {.name = "genetic",
          .verb = Verb::kFair,
          .options = {"tolerance", "closed", "fix-ends"},
          .objectives = SequenceObjectives(),
          .default_objectives = {Objective::kError, Objective::kStrain},
          .parameters =
              {CountKey("population", 100, 2, 100, "Chromosomes for each run"),
               CountKey("generations", 300, 0, kMostSteps, "The most generations"),
               NumberKey("crossover", 0.8, 0, 1, "Probability, for each pair of parents"),
               NumberKey("mutation", 0.05, 0, 1, "Probability, for each point"),
               {"alpha", "auto", "Weight of the energy, in the file's units cubed", {}, 0, 1e100},
               ChoiceKey("split", {"yes", "no"}, "Whether to cut the sequence into runs")},
          .method = &method};
}

}  // namespace skerry::fairing
