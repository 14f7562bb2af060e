#include "core/solid/merge.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "core/base/status_macros.h"
#include "core/cloud/disjoint_sets.h"
#include "core/geometry/box.h"
#include "core/job/refusal.h"
#include "core/solid/far_points.h"
#include "core/solid/finish.h"
#include "core/solid/topology/embedding.h"

namespace skerry::solid {
namespace {

constexpr size_t kMostPlacesNamed = 5;
constexpr double kMostStrayShare = 0.05;  // More is unusual enough for a warning.

// Writes the remarks, in the file's own coordinates.
class Explainer {
 public:
  Explainer(const Frame& frame, const MeshGraph& graph, Remarks& remarks)
      : frame_(frame), graph_(graph), remarks_(remarks) {}

  void Gaps(const Solid& solid) {
    std::vector<Box> spots;
    for (const ScanGap& gap : graph_.mesh().gaps) {
      if (gap.kind == GapKind::kSpot) spots.push_back(BoxOf(gap.rim));
    }
    if (spots.empty() || solid.faces.empty()) return;
    remarks_.decisions.emplace_back(
        "unscanned", absl::StrCat(Count(spots.size(), "spot"), " closed over: ", Places(spots)));
  }

  void OpenEdges(const SolidGenome& genome) {
    const Solid& solid = genome.solid;
    DisjointSets rims(static_cast<int>(solid.vertices.size()));
    for (const SolidEdge& edge : solid.edges) {
      if (edge.open()) rims.Join(edge.from, edge.to);
    }
    std::map<int, Box> boxes;
    std::vector<int> edges;
    for (int index = 0; index < solid.edges.size(); ++index) {
      const SolidEdge& edge = solid.edges[index];
      if (!edge.open()) continue;
      edges.push_back(index);
      for (const Vec3 point : ChordPoints(edge.curve, genome.noise))
        boxes[rims.Find(edge.from)].Include(point);
    }
    std::vector<Box> places;
    places.reserve(boxes.size());
    for (const auto& [rim, box] : boxes) places.push_back(box);
    remarks_.notices.push_back(absl::StrCat(
        "This is an open shell and no solid, as ",
        genome.cut_faults > 0 ? "some faces could not be made to meet" : "the scan has openings",
        ". It has ", Count(edges.size(), "open edge"), " around ", Count(places.size(), "hole"),
        ": ", Places(places), ". ",
        genome.cut_faults > 0 ? "Try --effort thorough or a denser scan" : "Scan the missing parts",
        ", or close the holes in a CAD program."));
  }

  void Missed(const std::vector<Box>& boxes) {
    if (boxes.empty()) return;
    remarks_.notices.push_back(absl::StrCat(
        "The faces miss the points in ", Count(boxes.size(), "place"), ": ", Places(boxes),
        ". A face needs to be about two point spacings wide; scan there more densely, "
        "or try --effort thorough."));
  }

  void Precision(const SolidGenome& genome) {
    double gap = 0;
    for (const SolidEdge& edge : genome.solid.edges) gap = std::max(gap, edge.gap);
    remarks_.decisions.emplace_back(
        "noise", absl::StrFormat("about %.2g across the surface", frame_.unit * genome.noise));
    if (gap > kTightGap * genome.noise) {
      remarks_.decisions.emplace_back(
          "edges", absl::StrFormat("within %.2g of their faces", frame_.unit * gap));
    }
  }

 private:
  static std::string Count(size_t count, const char* noun) {
    return absl::StrCat(count, " ", noun, count == 1 ? "" : "s");
  }

  Box BoxOf(std::span<const int> vertices) const {
    Box box;
    for (const int vertex : vertices) box.Include(graph_.point(vertex));
    return box;
  }

  std::string Places(std::vector<Box> boxes) const {
    std::ranges::stable_sort(boxes, std::greater(), &Box::Diagonal);
    // Enough digits to place a spot within a thousandth of the part.
    const int decimals = std::max(0, 3 - static_cast<int>(std::floor(std::log10(frame_.unit))));
    std::vector<std::string> places;
    for (const Box& box : std::span(boxes).first(std::min(boxes.size(), kMostPlacesNamed))) {
      const Vec3 centre = Vec3::Load(frame_.origin.data()) + frame_.unit / 2 * (box.low + box.high);
      places.push_back(absl::StrFormat("%.2g across at (%.*f, %.*f, %.*f)",
                                       frame_.unit * box.Diagonal(), decimals, centre.x, decimals,
                                       centre.y, decimals, centre.z));
    }
    if (boxes.size() > places.size())
      places.push_back(absl::StrCat("and ", boxes.size() - places.size(), " smaller"));
    return absl::StrJoin(places, "; ");
  }

  const Frame& frame_;
  const MeshGraph& graph_;
  Remarks& remarks_;
};

}  // namespace

absl::StatusOr<MethodMerge> MergeSolids(const Settings& settings, const CloudView& cloud,
                                        const MeshGraph& graph,
                                        std::span<const std::string_view> states) {
  SolidCandidate best;
  for (const std::string_view state : states) {
    if (state.empty()) continue;
    SKERRY_ASSIGN_OR_RETURN(auto genome, Unpack<SolidGenome>(state));
    if (!genome.solid.faces.empty() &&
        (best.genome.solid.faces.empty() || genome.score < best.genome.score)) {
      best.genome = std::move(genome);
    }
  }
  const SolidGenome& genome = best.genome;
  if (genome.solid.faces.empty()) {
    return Refusal(
        "No face could be fitted to the points. Scan more densely, or fit one patch with --shape "
        "surface.");
  }
  MethodMerge merge;
  FarPoints far = ClassifyFarPoints(cloud, graph, genome);
  Explainer explain(cloud.frame(), graph, merge.remarks);
  explain.Precision(genome);
  if (settings.shape == Shape::kSolid) explain.Gaps(genome.solid);
  if (genome.cut_faults > 0 || (settings.shape == Shape::kSolid && !genome.solid.Closed()))
    explain.OpenEdges(genome);
  explain.Missed(far.details);
  if (!settings.keep_outliers) {
    merge.outliers = std::move(far.strays);
    if (merge.outliers.size() > kMostStrayShare * cloud.size()) {
      merge.remarks.notices.push_back(
          absl::StrFormat("%.0f%% of the points lie on no face and were set aside. If they are not "
                          "clutter, the shape is wrong; "
                          "look at them in the report.",
                          100.0 * merge.outliers.size() / cloud.size()));
    }
    merge.remarks.decisions.emplace_back(
        "outliers", merge.outliers.empty()
                        ? "none"
                        : absl::StrCat(merge.outliers.size(),
                                       " set aside (--outliers keep counts them in the errors)"));
  }
  for (const Detail detail : {Detail::kMeasured, Detail::kDesigned, Detail::kSharp,
                              Detail::kLargeFeatures, Detail::kBody}) {
    if (settings.effort == Effort::kQuick && detail != Detail::kDesigned && detail != Detail::kBody)
      continue;
    best.detail = detail;
    merge.candidates.push_back(Pack(best));
  }
  return merge;
}

}  // namespace skerry::solid
