#include "core/outline/intent.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "core/base/parallel.h"
#include "core/outline/adjustment.h"
#include "core/outline/scoring.h"

namespace skerry::outline {
namespace {

enum class Dimension { kDirection, kRadius, kCentre };

// A dimension that is known no better than this, in radians or radii, agrees with too much.
constexpr double kVaguest = 0.1;
// Links times adjustments, for each dimension of each outline.
constexpr int kIntentWork = 300'000;

// A dimension of one link, in the file's units. Only a centre uses y.
struct Estimate {
  int outline = 0;
  int link = 0;
  Vec3 value;
  double variance = 0;
};

struct Cluster {
  Vec3 mean;
  double variance = 0;
  std::vector<Estimate> members;
};

class Regulariser {
 public:
  Regulariser(std::span<const PlacedChain> outlines, Dimension dimension)
      : outlines_(outlines), dimension_(dimension), work_(outlines.size()) {}

  void Run() {
    for (Cluster& cluster : FormClusters()) {
      if (TaskCancelled()) return;
      const bool on_axis =
          dimension_ == Dimension::kDirection &&
          Square(Difference(cluster.mean, {}).x) < kParameterPrice * cluster.variance;
      if (on_axis || cluster.members.size() > 1)
        Impose(cluster.members, on_axis ? Vec3() : cluster.mean);
    }
  }

 private:
  Vec3 Difference(Vec3 a, Vec3 b) const {
    if (dimension_ != Dimension::kDirection) return a - b;
    return {std::remainder(a.x - b.x, std::numbers::pi / 2), 0, 0};
  }

  Vec3 ValueOf(int outline, int link) const {
    const Frame& frame = *outlines_[outline].frame;
    const Segment segment = outlines_[outline].chain->SegmentAt(link);
    if (dimension_ == Dimension::kDirection) return {segment.Heading(0), 0, 0};
    if (dimension_ == Dimension::kRadius) return {frame.scale[0] * segment.radius, 0, 0};
    return frame.scale[0] * segment.centre + OriginOf(frame);
  }

  // Counted from the first outline's, which keeps the digits of map coordinates.
  Vec3 OriginOf(const Frame& frame) const {
    const std::vector<double>& first = outlines_[0].frame->origin;
    return {frame.origin[0] - first[0], frame.origin[1] - first[1], 0};
  }

  void AddEstimates(int outline, std::vector<Estimate>& estimates) const {
    const auto& [chain, frame, noise] = outlines_[outline];
    const std::vector<LinkVariances> variances = VariancesOf(*chain);
    const bool of_lines = dimension_ == Dimension::kDirection;
    for (int i = 0; i < variances.size(); ++i) {
      if (chain->links[i].straight != of_lines) continue;
      const LinkVariances& own = variances[i];
      const double variance = Square(noise) * (of_lines                           ? own.direction
                                               : dimension_ == Dimension::kRadius ? own.radius
                                                                                  : own.centre);
      if (!(variance > 0 &&
            variance < Square(kVaguest * (of_lines ? 1 : chain->SegmentAt(i).radius))))
        continue;
      estimates.push_back(
          {outline, i, ValueOf(outline, i), variance * (of_lines ? 1 : Square(frame->scale[0]))});
    }
  }

  // From the surest estimate on, each joins the likeliest cluster that it agrees with.
  std::vector<Cluster> FormClusters() const {
    std::vector<Estimate> estimates;
    for (int outline = 0; outline < outlines_.size(); ++outline) AddEstimates(outline, estimates);
    std::ranges::stable_sort(estimates, {}, &Estimate::variance);
    // Among many estimates of one value, some stray farther by chance.
    const double bound = kParameterPrice + 2 * std::log1p(estimates.size() / 10.0);
    std::vector<Cluster> clusters;
    for (const Estimate& estimate : estimates) {
      Cluster* nearest = nullptr;
      double least = bound;
      for (Cluster& cluster : clusters) {
        const Vec3 gap = Difference(estimate.value, cluster.mean);
        const double surprise = Dot(gap, gap) / (estimate.variance + cluster.variance);
        if (surprise >= least) continue;
        least = surprise;
        nearest = &cluster;
      }
      if (nearest == nullptr) {
        clusters.push_back({estimate.value, estimate.variance, {estimate}});
        continue;
      }
      const double share = nearest->variance / (nearest->variance + estimate.variance);
      nearest->mean += share * Difference(estimate.value, nearest->mean);
      nearest->variance *= 1 - share;
      nearest->members.push_back(estimate);
    }
    return clusters;
  }

  // Gives `target` to these links of one outline, all or none.
  bool TryOn(std::span<const Estimate> members, Vec3 target) {
    const auto& [chain, frame, noise] = outlines_[members[0].outline];
    if ((work_[members[0].outline] += chain->size()) > kIntentWork) return false;
    Chain bound = *chain;
    for (const Estimate& member : members) {
      Link& link = bound.links[member.link];
      if (dimension_ == Dimension::kDirection) link.direction = target.x;
      if (dimension_ == Dimension::kRadius) link.radius = target.x / frame->scale[0];
      if (dimension_ == Dimension::kCentre)
        link.centre = 1 / frame->scale[0] * (target - OriginOf(*frame));
    }
    const double allowed = Square(noise) * (2 * kParameterPrice + 3 * members.size());
    if (!AdjustExactly(bound, Square(noise)) ||
        CarrierMisfit(bound) > CarrierMisfit(*chain) + allowed || !KeepsVertices(*chain, bound)) {
      return false;
    }
    *chain = std::move(bound);
    return true;
  }

  // The moments do not notice a vertex that slides along both its links.
  static bool KeepsVertices(const Chain& before, const Chain& after) {
    for (int i = 0; i < before.size(); ++i) {
      const double moved = std::max(Norm(after.Vertex(i) - before.Vertex(i)),
                                    Norm(after.Vertex(i + 1) - before.Vertex(i + 1)));
      if (moved > before.SegmentAt(i).Length() / 3) return false;
    }
    return true;
  }

  // The outline with the most links goes first. If its other relations leave it no freedom, as
  // they do the second end of a slot, the others take its value.
  void Impose(std::vector<Estimate>& members, Vec3 target) {
    std::ranges::stable_sort(members, {}, [&](const Estimate& member) {
      return std::pair(-outlines_[member.outline].chain->size(), member.outline);
    });
    for (auto first = members.begin(), end = first; first != members.end(); first = end) {
      end = std::find_if(first, members.end(),
                         [&](const Estimate& other) { return other.outline != first->outline; });
      if (TryOn({first, end}, target)) continue;
      for (auto member = first; member != end; ++member) {
        if (end - first > 1 && TryOn({member, 1}, target)) continue;
        if (member != members.begin()) continue;
        target = ValueOf(member->outline, member->link);
        TryOn({member, 1}, target);
      }
    }
  }

  std::span<const PlacedChain> outlines_;
  Dimension dimension_;
  std::vector<int> work_;
};

}  // namespace

void ApplyIntent(std::span<const PlacedChain> outlines) {
  for (const Dimension dimension :
       {Dimension::kDirection, Dimension::kRadius, Dimension::kCentre}) {
    Regulariser(outlines, dimension).Run();
  }
}

}  // namespace skerry::outline
