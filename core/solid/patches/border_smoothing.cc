#include "core/solid/patches/border_smoothing.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

namespace skerry::solid {
namespace {

struct SmoothingTuning {
  int rounds = 12;
  int rings = 4;  // Of the neighbourhood that votes.
  // Two surfaces may trade a vertex where they are this close, in standard deviations, and their
  // normals agree to this cosine.
  double closeness = 1.5;
  double cosine = 0.985;
};
constexpr SmoothingTuning kSmoothing;

// Threshold dynamics: a vertex takes the commonest label around it.
class BorderSmoother {
 public:
  BorderSmoother(const MeshGraph& graph, double noise, std::span<const Region> regions)
      : graph_(graph),
        noise_(noise),
        regions_(regions),
        labels_(LabelsOf(regions, graph.size())),
        visits_(graph.size(), -1) {}

  std::vector<int> Smooth() {
    for (int round = 0; round < kSmoothing.rounds; ++round) {
      std::vector<int> next = labels_;
      for (int vertex = 0; vertex < graph_.size(); ++vertex) {
        if (OnSplineBorder(vertex)) next[vertex] = Vote(vertex);
      }
      if (std::exchange(labels_, next) == next) break;
    }
    return labels_;
  }

 private:
  bool IsSpline(int label) const { return regions_[label].surface.kind() == FaceKind::kSpline; }

  bool OnSplineBorder(int vertex) const {
    const int own = labels_[vertex];
    return own >= 0 && std::ranges::any_of(graph_.Neighbours(vertex), [&](int other) {
             return labels_[other] >= 0 && labels_[other] != own &&
                    (IsSpline(own) || IsSpline(labels_[other]));
           });
  }

  int Vote(int vertex) {
    std::map<int, int> counts;
    std::vector<int> near = {vertex};
    visits_[vertex] = ++visit_;
    size_t next = 0;
    for (int ring = 0; ring < kSmoothing.rings; ++ring) {
      for (const size_t end = near.size(); next < end; ++next) {
        for (const int other : graph_.Neighbours(near[next])) {
          if (labels_[other] < 0 || std::exchange(visits_[other], visit_) == visit_) continue;
          near.push_back(other);
          ++counts[labels_[other]];
        }
      }
    }
    const int own = labels_[vertex];
    const int winner =
        std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; })->first;
    if (counts[winner] <= counts[own] || !(IsSpline(own) || IsSpline(winner))) return own;
    const SurfaceOffset a = regions_[own].surface.Offset(graph_.point(vertex));
    const SurfaceOffset b = regions_[winner].surface.Offset(graph_.point(vertex));
    const bool alike = std::abs(a.distance - b.distance) < kSmoothing.closeness * noise_ &&
                       Dot(a.normal, b.normal) > kSmoothing.cosine;
    return alike ? winner : own;
  }

  const MeshGraph& graph_;
  double noise_;
  std::span<const Region> regions_;
  std::vector<int> labels_;
  std::vector<int> visits_;
  int visit_ = 0;
};

}  // namespace

void SmoothSplineBorders(const MeshGraph& graph, double noise, std::vector<Region>& regions) {
  SetMembers(BorderSmoother(graph, noise, regions).Smooth(), regions);
  std::erase_if(regions, [](const Region& region) { return region.members.empty(); });
}

}  // namespace skerry::solid
