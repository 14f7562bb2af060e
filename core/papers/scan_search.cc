// sms-emoa, svd and hybrid: three searches on one problem.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "core/base/parallel.h"
#include "core/cloud/errors.h"
#include "core/cloud/thinning.h"
#include "core/evolve/genetic.h"
#include "core/evolve/variation.h"
#include "core/job/parameters.h"
#include "core/job/search_sample.h"
#include "core/kernel/surface_projection.h"
#include "core/papers/methods.h"
#include "core/papers/scan_distance.h"
#include "core/papers/search.h"
#include "core/papers/sheet.h"
#include "core/papers/voxels.h"

namespace skerry::papers {
namespace {

constexpr int kScanSample = 100'000;
constexpr int kLargestScanNet = 400;  // The decomposition's work grows with the cube of this.
constexpr int kStepsPerAnchor = 100;
constexpr double kStartScatter = 0.005;
constexpr double kRoomAroundStart = 0.05;
constexpr double kLogWeightRange = 2;
constexpr int kReviewSample = 4000;
constexpr double kClearlyWorse = 1.2;  // A ratio of RMS errors.
constexpr double kRoundingError = 1e-9;

std::vector<int> PinnedRows(const Settings& settings, const Surface& surface) {
  if (Chose(settings, "corners", "free")) return {};
  return {0, surface.v.count() - 1, surface.size() - surface.v.count(), surface.size() - 1};
}

std::vector<Direction> ChosenDirections(const Settings& settings) {
  if (Chose(settings, "distance", "both")) return {Direction::kF1, Direction::kF2};
  return {Chose(settings, "distance", "f1") ? Direction::kF1 : Direction::kF2};
}

int SamplesFor(const Settings& settings, bool longer_side) {
  return CountParameter(settings, longer_side ? "samples-along" : "samples-across");
}

// The genes are the control points' coordinates, followed in hybrid by the weights' logarithms.
class ScanSearch : public Search, public Problem {
 public:
  struct Plan {
    Sheet sheet;
    CandidateGrid grid;

    auto Fields() { return std::tie(sheet, grid); }
  };

  static absl::StatusOr<Plan> Prepare(const Settings& settings, const CloudView& cloud,
                                      Remarks& remarks) {
    SKERRY_ASSIGN_OR_RETURN(
        Sheet sheet, LayOutSheet(settings, SearchSample(cloud, kScanSample, remarks), {5, 10},
                                 kLargestScanNet, remarks));
    const std::vector<int> pinned = PinnedRows(settings, sheet.start);
    if (!pinned.empty()) {
      const std::array<Vec3, 4> corners = FindCorners(sheet.points);
      for (int i = 0; i < 4; ++i) corners[i].Store(sheet.start.control[pinned[i]]);
    }
    if (const int most = CountParameter(settings, "filter"); most < sheet.points.size()) {
      sheet.points = VoxelFilter(sheet.points, most);
      remarks.decisions.emplace_back(
          "filter", absl::StrCat(sheet.points.size(), " points, one a voxel (--set filter=N)"));
    }
    return Plan{sheet, CandidateGrid(sheet.points)};
  }

  ScanSearch(const Settings& settings, Plan plan)
      : settings_(settings),
        sheet_(std::move(plan.sheet)),
        grid_(std::move(plan.grid)),
        pinned_(PinnedRows(settings, sheet_.start)),
        directions_(ChosenDirections(settings)),
        distance_(sheet_.points, grid_,
                  SamplesFor(settings, sheet_.start.u.count() > sheet_.start.v.count()),
                  SamplesFor(settings, sheet_.start.u.count() <= sheet_.start.v.count())) {
    Anchor(sheet_.start.control.coordinates());
  }

  void Evaluate(Solution& solution) const final {
    const Surface surface = ToSurface(solution.genome.genes);
    std::vector<double>& means = solution.objectives;
    means.clear();
    for (const Direction way : directions_) means.push_back(distance_.MeanSquare(surface, way));
    solution.score = std::reduce(means.begin(), means.end()) / static_cast<double>(means.size());
  }

  Member Decode(const Genes& genes) const final { return sheet_.Place(ToSurface(genes)); }

  // f1 pulls each sample of the surface to its nearest point, and none pulls an edge back out.
  std::optional<std::string> Warning(const Genes& genes, const CloudView& cloud) const final {
    if (directions_.front() != Direction::kF1) return std::nullopt;
    const Points sample = cloud.Rows(SampleRows(cloud.raw(), kReviewSample));
    const auto error = [&](const Member& member) {
      return SummariseErrors(RoughFeet(member.surfaces[0], sample).distance).rms;
    };
    if (error(Decode(genes)) <=
        kClearlyWorse * error(sheet_.Place(sheet_.start)) + kRoundingError) {
      return std::nullopt;
    }
    return "The surface ended farther from the points than it started, as the distance f1 draws "
           "its edges in where the points are sparse. Try --set distance=f2.";
  }

 protected:
  const Settings& settings() const { return settings_; }
  int size() const { return sheet_.start.size(); }

  void Anchor(const Genes& genes) {
    if (directions_.back() == Direction::kF2) distance_.Anchor(ToSurface(genes));
  }

  // The start's control points, each moved at random by about `scatter` unless it is pinned.
  Genes StartGenes(double scatter, Rng& rng) const {
    Genes genes = sheet_.start.control.coordinates();
    for (size_t i = 0; i < genes.size(); ++i) genes[i] += Pins(i) ? 0 : scatter * rng.Normal();
    return genes;
  }

  // SBX and polynomial mutation within the bounds `low` to `high`.
  RealVariation Vary(Genes low, Genes high, double mutated_genes) const {
    return RealVariation({std::move(low), std::move(high), 1, NumberParameter(settings_, "eta-c"),
                          NumberParameter(settings_, "eta-m"), mutated_genes});
  }

  RealVariation VaryPositions() const {
    const Box box = BoundingBox(sheet_.start.control, kRoomAroundStart);
    Genes low = sheet_.start.control.coordinates();
    Genes high = low;
    for (size_t i = 0; i < low.size(); ++i) {
      if (Pins(i)) continue;
      low[i] = box.low[i % 3];
      high[i] = box.high[i % 3];
    }
    return Vary(low, high, 1);
  }

  // The solution that one least-squares step leads to from `parent`.
  Solution Repositioned(const Solution& parent, Lineage& lineage) {
    lineage.NoteParent(parent);
    Genes genes = parent.genome.genes;
    Anchor(genes);
    Surface surface = ToSurface(genes);
    distance_.Reposition(directions_, pinned_, surface);
    std::ranges::copy(surface.control.coordinates(), genes.begin());
    return lineage.Create(*this, std::move(genes));
  }

 private:
  bool Pins(size_t gene) const { return std::ranges::count(pinned_, gene / 3) > 0; }

  Surface ToSurface(const Genes& genes) const {
    Surface surface = sheet_.start;
    const auto weights = genes.begin() + 3 * size();
    surface.control.coordinates().assign(genes.begin(), weights);
    surface.weights.assign(weights, genes.end());
    for (double& weight : surface.weights) weight = std::exp(weight);
    return surface;
  }

  const Settings& settings_;
  Sheet sheet_;
  CandidateGrid grid_;
  std::vector<int> pinned_;
  std::vector<Direction> directions_;
  ScanDistance distance_;
};

class SmsEmoa : public ScanSearch {
 public:
  using ScanSearch::ScanSearch;

  int Steps() const override { return CountParameter(settings(), "generations"); }

  Solutions Start(Lineage& lineage, Rng& rng) override {
    Solutions population;
    for (int i = 0; i < CountParameter(settings(), "population"); ++i) {
      population.push_back(lineage.Create(*this, StartGenes(i == 0 ? 0 : kStartScatter, rng)));
    }
    return population;
  }

  void Step(Solutions& population, Lineage& lineage, Rng& rng) override {
    if (steps_taken_++ % kStepsPerAnchor == 0) Anchor(population.back().genome.genes);
    SmsEmoaStep(*this, variation_, population, lineage, rng);
  }

 private:
  RealVariation variation_ = VaryPositions();
  int steps_taken_ = 0;
};

class Svd : public ScanSearch {
 public:
  using ScanSearch::ScanSearch;

  int Steps() const override { return CountParameter(settings(), "iterations"); }

  Solutions Start(Lineage& lineage, Rng& rng) override {
    return {lineage.Create(*this, StartGenes(lineage.now.island == 0 ? 0 : kStartScatter, rng))};
  }

  void Step(Solutions& population, Lineage& lineage, Rng& /*rng*/) override {
    population[0] = Repositioned(population[0], lineage);
  }
};

class Hybrid : public ScanSearch {
 public:
  using ScanSearch::ScanSearch;

  int Steps() const override { return CountParameter(settings(), "iterations"); }

  Solutions Start(Lineage& lineage, Rng& rng) override {
    Genes genes = StartGenes(0, rng);
    genes.resize(genes.size() + size(), 0);
    return {lineage.Create(*this, std::move(genes))};
  }

  // With one objective, NSGA-II on two solutions is the paper's (2 + 2) algorithm.
  void Step(Solutions& population, Lineage& lineage, Rng& rng) override {
    population.assign(CountParameter(settings(), "population"),
                      Repositioned(population[0], lineage));
    Genes low = population[0].genome.genes;
    Genes high = low;
    std::fill(low.end() - size(), low.end(), -kLogWeightRange);
    std::fill(high.end() - size(), high.end(), kLogWeightRange);
    const RealVariation weights_only = Vary(low, high, 4);  // One gene in four is a weight.
    const int generations = CountParameter(settings(), "generations");
    for (int generation = 0; generation < generations && !TaskCancelled(); ++generation) {
      NsgaGeneration(*this, weights_only, Niching::kCrowding, population, lineage, rng);
    }
    population = {*std::ranges::min_element(population, {}, &Solution::score)};
  }
};

std::vector<Parameter> VariationParameters(int population, int generations, std::string meaning) {
  return {CountKey("population", population, 2, kLargestPopulation, "Surfaces on each island"),
          CountKey("generations", generations, 0, kMostSteps, std::move(meaning)),
          NumberKey("eta-c", 15, 0, 1000, "Distribution index of the crossover"),
          NumberKey("eta-m", 20, 0, 1000, "Distribution index of the mutation")};
}

MethodInfo ScanMethod(std::string name, const Method* method, std::vector<Parameter> parameters,
                      const std::string& distance) {
  parameters.insert(
      parameters.end(),
      {{"distance",
        distance,
        "Surface to points (f1), points to surface (f2)",
        {"f1", "f2", "both"}},
       CountKey("samples-across", 60, 2, 1000,
                "Samples for f1 in the direction with fewer control points"),
       CountKey("samples-along", 120, 2, 1000, "Samples for f1 in the direction with more"),
       CountKey("filter", 823, 16, kScanSample, "Most points that the voxel filter leaves"),
       ChoiceKey("corners", {"pinned", "free"}, "Whether the corners stay on the scan's")});
  return {.name = std::move(name),
          .shape = Shape::kSurface,
          .options = {"net", "degree", "no-trim", "islands", "topology"},
          .objectives = {Objective::kError, Objective::kOverhang, Objective::kSize},
          .default_objectives = {Objective::kError, Objective::kOverhang},
          .parameters = std::move(parameters),
          .method = method};
}

}  // namespace

MethodInfo SmsEmoaMethod() {
  return ScanMethod("sms-emoa", MethodFor<SmsEmoa>(),
                    VariationParameters(20, 20'000, "Generations, of one child each"), "both");
}

MethodInfo SvdMethod() {
  return ScanMethod("svd", MethodFor<Svd>(),
                    {CountKey("iterations", 100, 0, kMostSteps, "Least-squares steps")}, "f1");
}

MethodInfo HybridMethod() {
  std::vector<Parameter> parameters =
      VariationParameters(2, 333, "Generations on the weights in each iteration");
  parameters.push_back(CountKey("iterations", 30, 1, kMostSteps, "Least-squares steps"));
  MethodInfo info = ScanMethod("hybrid", MethodFor<Hybrid>(), std::move(parameters), "f1");
  info.options.emplace_back("rational");
  return info;
}

}  // namespace skerry::papers
