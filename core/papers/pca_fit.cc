#include <algorithm>
#include <cmath>
#include <numbers>
#include <optional>
#include <utility>

#include "absl/strings/str_format.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/survey.h"
#include "core/job/limits.h"
#include "core/job/parameters.h"
#include "core/kernel/curve_least_squares.h"
#include "core/kernel/curve_projection.h"
#include "core/papers/curve_search.h"
#include "core/papers/methods.h"

namespace skerry::papers {
namespace {

constexpr int kChainSamples = 1000;
constexpr int kProbes = 64;       // Places at which a radius is tried.
constexpr int kTellingPatch = 8;  // Fewer points look like a strip by chance.
constexpr int kLinksPerSpan = 3;
constexpr double kTellingMiss = 0.05;  // A share of the points.

// The points within some radius of a place.
struct Patch {
  std::vector<int> rows;
  std::vector<double> centre;
  std::vector<double> direction;  // The first principal axis.
  double roundness = 1;           // The second principal variance over the first.

  // The place at `distance` from the centre, along the direction.
  std::vector<double> Along(double distance) const {
    std::vector<double> place = centre;
    for (size_t k = 0; k < place.size(); ++k) place[k] += distance * direction[k];
    return place;
  }
};

class LocalAxes {
 public:
  explicit LocalAxes(const Points& points) : points_(points), index_(points) {}

  // None unless two points are there.
  std::optional<Patch> Around(const double* place, double radius) const {
    std::vector<Neighbour> found;
    index_.Within(place, radius, found);
    if (found.size() < 2) return std::nullopt;
    Patch patch;
    for (const Neighbour& neighbour : found) patch.rows.push_back(neighbour.row);
    const auto [centre, spread] = FindPrincipalAxes(points_.Rows(patch.rows));
    patch.centre = centre;
    patch.direction.assign(spread.vectors[0], spread.vectors[1]);
    if (found.size() >= kTellingPatch) patch.roundness = spread.values[1] / spread.values[0];
    return patch;
  }

  // The least radius at which most of the cloud looks like a strip; else where it comes closest.
  double StripRadius() const {
    constexpr double kStrip = 0.15;
    std::pair<double, double> best = {1, 1};
    for (int rung = 0; rung < 24 && best.first > kStrip; ++rung) {
      const double radius = 0.02 * std::pow(1.15, rung);
      std::vector<double> roundness;
      for (int row = 0; row < std::min(kProbes, points_.size()); ++row) {
        roundness.push_back(Around(points_[row], radius).value_or(Patch()).roundness);
      }
      const double usual = Quantile(roundness, 0.7);
      if (usual < best.first) best = {usual, radius};
    }
    return best.second;
  }

 private:
  const Points& points_;
  NeighbourIndex index_;
};

class PcaFit : public CurveSearch {
 public:
  PcaFit(const Settings& settings, Points sample)
      : CurveSearch(settings, std::move(sample), kChainSamples),
        axes_(points()),
        size_(settings.control_points),
        radius_(NumberParameter(settings, "radius")),
        stride_(NumberParameter(settings, "stride")),
        least_cosine_(std::cos(NumberParameter(settings, "turn") * std::numbers::pi / 180)) {
    if (radius_ == 0) radius_ = axes_.StripRadius();
  }

  int Steps() const override { return 0; }
  void Step(Solutions& /*population*/, Lineage& /*lineage*/, Rng& /*rng*/) override {}

  Solutions Start(Lineage& lineage, Rng& rng) override {
    const Patch seed = FindSeed(rng);
    std::vector<bool> passed(points().size(), false);
    const Points back = Follow(seed, -1, passed);
    const Points forth = Follow(seed, 1, passed);
    Points chain(points().dimension());
    for (int i = back.size() - 1; i > 0; --i) chain.Append(back[i]);
    for (int i = 0; i < forth.size(); ++i) chain.Append(forth[i]);
    return {lineage.Create(*this, FitChain(chain).control.coordinates())};
  }

  // The chain's patches hold every point that it has followed. Clutter does not count as missed.
  std::optional<std::string> Warning(const Genes& genes,
                                     const CloudView& /*cloud*/) const override {
    const Points crowded = points().Rows(CrowdedRows(points()));
    const CurveFeet feet = CurveProjector(Decode(genes).curves[0]).Project(crowded);
    const double missed =
        std::ranges::count_if(feet.distance, [&](double distance) { return distance > radius_; });
    if (missed <= kTellingMiss * crowded.size()) return std::nullopt;
    return absl::StrFormat(
        "The curve misses about %.0f%% of the points. pca-fit stops at a sharp turn, a crossing or "
        "a gap%s. Drop --method to fit the whole path.",
        100 * missed / crowded.size(), size_ ? ", and --control-points may be too few" : "");
  }

 private:
  // The fullest of a few random patches, which is seldom one of stray points.
  Patch FindSeed(Rng& rng) const {
    constexpr int kTries = 4;
    Patch best;
    for (int attempt = 0; attempt < kTries || best.rows.empty(); ++attempt) {
      const double radius = radius_ * std::pow(2, std::max(0, attempt - kTries));
      const auto patch = axes_.Around(points()[rng.Below(points().size())], radius);
      if (patch && patch->rows.size() > best.rows.size()) best = *patch;
    }
    return best;
  }

  // The centres of the patches from `patch` on, along its direction times `sense`, for as long as
  // points not yet passed lie ahead and the direction holds; then the place where the points end.
  Points Follow(Patch patch, double sense, std::vector<bool>& passed) const {
    const int dimension = points().dimension();
    Points chain(dimension);
    while (true) {
      chain.Append(patch.centre.data());
      const double reach = Pass(patch, sense, passed);
      std::optional<Patch> next = NextPatch(patch, sense, passed);
      const double cosine =
          next ? Dot(next->direction.data(), patch.direction.data(), dimension) : 0;
      if (!next || std::abs(cosine) < least_cosine_) {
        chain.Append(patch.Along(sense * reach).data());
        return chain;
      }
      if (cosine < 0) sense = -sense;
      patch = *std::move(next);
    }
  }

  // The first patch ahead, at most a diameter away, that has a point not yet passed.
  std::optional<Patch> NextPatch(const Patch& patch, double sense,
                                 const std::vector<bool>& passed) const {
    for (int strides = 1; strides * stride_ <= 2; ++strides) {
      auto next = axes_.Around(patch.Along(sense * strides * stride_ * radius_).data(), radius_);
      if (next && !std::ranges::all_of(next->rows, [&](int row) { return passed[row]; })) {
        return next;
      }
    }
    return std::nullopt;
  }

  // Marks the patch's points. Returns how far they reach from its centre, in the given sense.
  double Pass(const Patch& patch, double sense, std::vector<bool>& passed) const {
    const auto along = [&](const double* point) {
      return sense * Dot(point, patch.direction.data(), points().dimension());
    };
    double reach = 0;
    for (const int row : patch.rows) {
      passed[row] = true;
      reach = std::max(reach, along(points()[row]) - along(patch.centre.data()));
    }
    return reach;
  }

  // Least squares, at parameters in step with the length along the chain.
  Curve FitChain(const Points& chain) const {
    std::vector<double> u(chain.size(), 0);
    for (int i = 1; i < chain.size(); ++i) {
      u[i] = u[i - 1] + std::sqrt(SquaredDistance(chain[i - 1], chain[i], chain.dimension()));
    }
    const double length = u.back();
    for (double& parameter : u) parameter /= length;
    const int spans = std::max(1, chain.size() / kLinksPerSpan);
    const int size = size_.value_or(std::min(spans + degree(), kMaxCurveControlPoints));
    return FitCurveAt(KnotVector::Even(degree(), size, false), chain, u);
  }

  LocalAxes axes_;
  std::optional<int> size_;
  double radius_;
  double stride_;
  double least_cosine_;
};

}  // namespace

MethodInfo PcaFitMethod() {
  return {
      .name = "pca-fit",
      .shape = Shape::kCurve,
      .options = {"control-points", "degree", "islands"},
      .objectives = {Objective::kError, Objective::kSize},
      .default_objectives = {Objective::kError, Objective::kSize},
      .parameters = {NumberKey("radius", 0, 0, 1,
                               "Patch radius, as a share of the cloud's size; 0 finds one"),
                     NumberKey("stride", 0.6, 0.1, 2, "Step from one patch to the next, in radii"),
                     NumberKey("turn", 45, 0, 90,
                               "Sharpest turn between patches that is followed, in degrees")},
      .method = MethodFor<PcaFit>()};
}

}  // namespace skerry::papers
