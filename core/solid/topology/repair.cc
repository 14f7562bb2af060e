#include "core/solid/topology/repair.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/base/statistics.h"

namespace skerry::solid {
namespace {

struct RepairTuning {
  double short_border = 14;  // In its guide's reaches, from end to end.
  double attested_reach = 1.5;
  int most_sweeps = 6;
  int most_trials = 3000;  // Bounds the work on a partition that is past repair.
};
constexpr RepairTuning kRepair;

using GraphEdit = void (BorderGraph::*)(int);

class Repairer {
 public:
  Repairer(double noise, Embedding& embedding) : noise_(noise), embedding_(embedding) {}

  // Whether it changed anything.
  bool Sweep() {
    bool changed = false;
    // Where a narrow face is broken, the short borders across the breaks are the false ones.
    std::vector<double> lengths(graph().border_count(), 0);
    for (int border = 0; border < lengths.size(); ++border) {
      if (graph().HasBorder(border)) lengths[border] = graph().GuideOf(border).size();
    }
    for (const int border : SortedIndices(lengths)) {
      if (trials_ > kRepair.most_trials || TaskCancelled()) return false;
      if (graph().HasBorder(border)) changed |= Repair(border);
    }
    return changed;
  }

 private:
  const BorderGraph& graph() const { return embedding_.graph(); }

  bool IsShort(int border) const {
    const Guide& guide = graph().GuideOf(border);
    return std::ranges::all_of(guide, [&](const GuidePoint& point) {
      return Norm(point.position - guide[guide.size() / 2].position) <
             kRepair.short_border / 2 * point.reach;
    });
  }

  // Whether the two surfaces do meet along the middle of the border, whatever its ends do.
  bool IsAttested(int border) const {
    const Guide& guide = graph().GuideOf(border);
    const auto [start, reach] = guide[guide.size() / 2];
    const Meeting meeting = Meet({&embedding_.ContactOf(border), 1}, start);
    return meeting.gap < kLargestGap * noise_ &&
           Norm(meeting.position - start) < kRepair.attested_reach * reach;
  }

  bool OnOneSurface(int face, int other, Vec3 place) const {
    const ImplicitSurface* a = embedding_.SurfaceOf(face);
    const ImplicitSurface* b = embedding_.SurfaceOf(other);
    if (a == b) return true;
    if (a == nullptr || b == nullptr || a->kind() != b->kind() || a->kind() == FaceKind::kSpline)
      return false;
    const SurfaceOffset from_a = a->Offset(place);
    const SurfaceOffset from_b = b->Offset(place);
    constexpr double kSameNormal = 1e-6;  // Relations have made them equal, if they are.
    return std::abs(from_a.distance - from_b.distance) < kTightGap * noise_ &&
           Norm(from_a.normal - from_b.normal) < kSameNormal &&
           std::abs(a->primitive().radius - b->primitive().radius) < noise_;
  }

  std::vector<GraphEdit> EditsFor(int border) const {
    if (graph().Origin(2 * border) == graph().Origin(2 * border + 1)) {
      const auto keeps_a_loop = [&](int half) {
        return graph().Loops(graph().Face(half)).size() > 1;
      };
      const bool stray = graph().Origin(2 * border) == BorderGraph::kNoJunction &&
                         keeps_a_loop(2 * border) && keeps_a_loop(2 * border + 1);
      return stray ? std::vector{&BorderGraph::Remove} : std::vector<GraphEdit>{};
    }
    const std::vector<int> start = graph().Fan(2 * border);
    const std::vector<int> end = graph().Fan(2 * border + 1);
    const bool simple = start.size() == 3 && end.size() == 3;
    if (!IsShort(border) && IsAttested(border)) return {};
    const Vec3 place = graph().GuideOf(border)[0].position;
    if (simple && OnOneSurface(graph().Face(start[2]), graph().Face(end[2]), place)) {
      return {&BorderGraph::Reconnect};
    }
    if (!IsShort(border))
      return simple ? std::vector{&BorderGraph::Flip} : std::vector<GraphEdit>{};
    if (!simple) return {&BorderGraph::Collapse};
    return {&BorderGraph::Collapse, &BorderGraph::Flip};
  }

  bool Repair(int border) {
    std::vector<int> faces;
    for (const int end : {2 * border, 2 * border + 1}) {
      for (const int half : graph().Fan(end)) faces.push_back(graph().Face(half));
    }
    std::ranges::sort(faces);
    faces.erase(std::unique(faces.begin(), faces.end()), faces.end());
    const bool faulty = embedding_.BorderOf(border).fitness != Fitness::kTight;
    if (!faulty && !IsShort(border)) return false;
    const int cost = embedding_.Cost(faces);
    // A loose smooth edge is for its splines to mend.
    if (cost < static_cast<int>(Fitness::kFaulty) && embedding_.ContactOf(border).FollowsGuide())
      return false;
    int least = cost;
    std::optional<Embedding> best;
    for (const GraphEdit edit : EditsFor(border)) {
      if (cost == 0 && edit != &BorderGraph::Collapse) continue;
      Embedding trial = embedding_;
      const int leaving = graph().Next(2 * border);
      trial.Edit(edit, border);
      // Four faces that meet in one point are the simpler account, even at the same cost.
      const bool concurrent = edit == &BorderGraph::Collapse &&
                              trial.JunctionOf(leaving).meeting.misfit < kTightGap * noise_ &&
                              !embedding_.ContactOf(border).FollowsGuide();
      if (cost == 0 && !concurrent) continue;
      ++trials_;
      // A face that fails with no faulty edge left has lost a loop that it needs.
      const auto unbounded = [&](int face) {
        return graph().HasFace(face) && trial.FaceOf(face).fitness == Fitness::kFaulty &&
               trial.Cost({&face, 1}) < 2 * static_cast<int>(Fitness::kFaulty);
      };
      if (edit == &BorderGraph::Remove && std::ranges::any_of(faces, unbounded)) continue;
      const int after = trial.Cost(faces) - (concurrent ? 1 : 0);
      if (after < least) std::tie(least, best) = std::pair(after, std::move(trial));
    }
    if (best) embedding_ = *std::move(best);
    return least < cost;
  }

  double noise_;
  Embedding& embedding_;
  int trials_ = 0;
};

}  // namespace

void RepairBorders(double noise, Embedding& embedding) {
  Repairer repairer(noise, embedding);
  for (int sweep = 0; sweep < kRepair.most_sweeps && repairer.Sweep();) ++sweep;
}

}  // namespace skerry::solid
