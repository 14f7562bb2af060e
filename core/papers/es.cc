#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "core/evolve/strategy.h"
#include "core/job/parameters.h"
#include "core/job/refusal.h"
#include "core/job/search_sample.h"
#include "core/kernel/surface_grid.h"
#include "core/kernel/surface_projection.h"
#include "core/papers/methods.h"
#include "core/papers/nearby_distance.h"
#include "core/papers/search.h"
#include "core/papers/sheet.h"

namespace skerry::papers {
namespace {

constexpr int kLargestEsNet = 1024;
constexpr double kLargestLogWeight = 4;
constexpr double kLeastKnotGap = 1e-4;
constexpr int kUndercutStepsPerSpan = 4;

// Whether some part of the surface faces down, seen along z.
bool HasUndercut(const Surface& surface) {
  const std::vector<double> u = surface.u.Samples(kUndercutStepsPerSpan);
  const std::vector<double> v = surface.v.Samples(kUndercutStepsPerSpan);
  const Points grid = EvaluateGrid(surface, u, v);
  for (size_t i = 0; i + 1 < u.size(); ++i) {
    for (size_t at = i * v.size(); at + 1 < (i + 1) * v.size(); ++at) {
      const Vec3 rising = Vec3::Load(grid[at + v.size() + 1]) - Vec3::Load(grid[at]);
      const Vec3 falling = Vec3::Load(grid[at + v.size()]) - Vec3::Load(grid[at + 1]);
      if (Cross(falling, rising).z <= 0) return true;
    }
  }
  return false;
}

// The genes are the control points that may move, the inner knots of u and of v, and the logarithms
// of the weights.
class NurbsCode {
 public:
  NurbsCode(const Surface& start, bool fixed_border) : start_(start) {
    const int rim = fixed_border ? 1 : 0;
    for (int i = rim; i < start.u.count() - rim; ++i) {
      for (int j = rim; j < start.v.count() - rim; ++j) free_.push_back(start.Index(i, j));
    }
  }

  Genotype Start(double step) const {
    Genes genes = start_.control.Rows(free_).coordinates();
    for (const KnotVector* knots : {&start_.u, &start_.v}) {
      for (const double knot : knots->Inner()) genes.push_back(knot);
    }
    std::vector<double> steps(genes.size(), step);
    genes.resize(genes.size() + start_.size(), 0);
    // A weight moves the surface by about a tenth of what a control point does.
    steps.resize(genes.size(), 10 * step);
    return {genes, steps};
  }

  // None if the knots are out of order or a weight is out of all proportion.
  std::optional<Surface> Read(const Genes& genes) const {
    Surface surface = start_;
    const double* gene = genes.data();
    for (const int row : free_) {
      std::copy_n(gene, 3, surface.control[row]);
      gene += 3;
    }
    for (KnotVector* knots : {&surface.u, &surface.v}) {
      const int count = knots->count() - knots->degree() - 1;
      *knots = KnotVector::FromInner(knots->degree(), {gene, gene + count}, false);
      gene += count;
      for (int i = knots->degree(); i < knots->count(); ++i) {
        if (knots->knots()[i + 1] - knots->knots()[i] < kLeastKnotGap) return std::nullopt;
      }
    }
    surface.weights.assign(gene, gene + surface.size());
    for (double& weight : surface.weights) {
      if (std::abs(weight) > kLargestLogWeight) return std::nullopt;
      weight = std::exp(weight);
    }
    return surface;
  }

 private:
  const Surface& start_;
  std::vector<int> free_;
};

class Es : public Search, public Problem {
 public:
  using Plan = Sheet;

  static absl::StatusOr<Sheet> Prepare(const Settings& settings, const CloudView& cloud,
                                       Remarks& remarks) {
    if (Chose(settings, "selection", "comma")) {
      if (CountParameter(settings, "lifespan") != 0) {
        return Refusal("--set lifespan ages parents that survive. Add --set selection=plus.");
      }
      if (CountParameter(settings, "lambda") <= CountParameter(settings, "mu")) {
        return Refusal("--set lambda must be more than mu, unless you --set selection=plus.");
      }
    }
    const Points sample = SearchSample(cloud, CountParameter(settings, "points"), remarks);
    return LayOutSheet(settings, sample, {8, 8}, kLargestEsNet, remarks);
  }

  Es(const Settings& settings, Sheet sheet)
      : settings_(settings),
        sheet_(std::move(sheet)),
        code_(sheet_.start, Chose(settings, "border", "fixed")),
        options_{CountParameter(settings, "mu"), CountParameter(settings, "lambda"),
                 Chose(settings, "selection", "comma") ? 1 : CountParameter(settings, "lifespan"),
                 NumberParameter(settings, "tau0"), NumberParameter(settings, "tau")},
        one_step_(Chose(settings, "projection", "one-step")),
        lethal_undercuts_(Chose(settings, "undercuts", "lethal")) {}

  int Steps() const override { return CountParameter(settings_, "generations"); }

  Solutions Start(Lineage& lineage, Rng& /*rng*/) override {
    const Genotype start = code_.Start(NumberParameter(settings_, "step"));
    FollowFeet(start.genes);
    Solution first = lineage.Create(*this, start.genes);
    first.genome = start;
    Solutions population(options_.parents, first);
    return population;
  }

  void Step(Solutions& population, Lineage& lineage, Rng& rng) override {
    FollowFeet(population.front().genome.genes);
    StrategyGeneration(*this, options_, population, lineage, rng);
  }

  void Evaluate(Solution& solution) const override {
    const std::optional<Surface> surface = code_.Read(solution.genome.genes);
    const bool lethal = !surface || (lethal_undercuts_ && HasUndercut(*surface));
    solution.score = lethal ? HUGE_VAL : MeanSquare(*surface);
    solution.objectives = {solution.score};
  }

  Member Decode(const Genes& genes) const override { return sheet_.Place(Survivor(genes)); }

 private:
  Surface Survivor(const Genes& genes) const { return code_.Read(genes).value_or(sheet_.start); }

  // Projects the points on the best parent. Each child's projection starts from there.
  void FollowFeet(const Genes& genes) {
    const Surface surface = Survivor(genes);
    if (feet_.u.empty()) feet_ = RoughFeet(surface, sheet_.points);
    RefineFeet(surface, sheet_.points, kWarmNewtonSteps, feet_);
    nearby_ = NearbyDistance(surface, sheet_.points, feet_);
  }

  double MeanSquare(const Surface& surface) const {
    return one_step_ ? nearby_.MeanSquare(surface) : WarmMeanSquare(surface, sheet_.points, feet_);
  }

  const Settings& settings_;
  Sheet sheet_;
  NurbsCode code_;
  StrategyOptions options_;
  bool one_step_;
  bool lethal_undercuts_;
  SurfaceFeet feet_;
  NearbyDistance nearby_;
};

}  // namespace

MethodInfo EsMethod() {
  return {
      .name = "es",
      .shape = Shape::kSurface,
      .options = {"net", "degree", "rational", "no-trim", "islands", "topology"},
      .objectives = {Objective::kError, Objective::kSize},
      .default_objectives = {Objective::kError, Objective::kSize},
      .parameters =
          {CountKey("mu", 50, 1, kLargestPopulation, "Parents"),
           CountKey("lambda", 200, 1, kLargestPopulation, "Children in each generation"),
           CountKey("generations", 2000, 0, kMostSteps, "Generations to run"),
           ChoiceKey("selection", {"comma", "plus"}, "Parents die, or compete with their children"),
           CountKey("lifespan", 0, 0, kMostSteps,
                    "With plus, a parent's generations; 0 is no limit"),
           NumberKey("tau0", 0.2, 0, 2, "Learning rate common to a child's step sizes"),
           NumberKey("tau", 0.475, 0, 2, "Learning rate of each step size alone"),
           NumberKey("step", 0.001, 1e-9, 1, "First step size, as a share of the cloud's size"),
           ChoiceKey("border", {"fixed", "free"}, "Whether the outer control points move"),
           ChoiceKey("undercuts", {"lethal", "allowed"}, "Whether a surface may turn under itself"),
           ChoiceKey("projection", {"one-step", "full"},
                     "Newton steps from a parent's feet to a child's"),
           CountKey("points", 3000, 16, 1'000'000, "Most points that guide the search")},
      .method = MethodFor<Es>()};
}

}  // namespace skerry::papers
