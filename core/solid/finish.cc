#include "core/solid/finish.h"

#include <algorithm>
#include <cmath>

#include "core/base/parallel.h"
#include "core/base/status_macros.h"
#include "core/brep/solid_projector.h"
#include "core/brep/trimmed_nurbs.h"
#include "core/cloud/errors.h"
#include "core/cloud/thinning.h"
#include "core/solid/simplification.h"

namespace skerry::solid {
namespace {

struct FinishTuning {
  int polish_points = 1'000'000;
  size_t relation_points = 1000;  // Of each face, where only the count of free numbers is wanted.
  double small_feature = 0.04;    // As a share of the surface.
};
constexpr FinishTuning kFinish;

struct Finished {
  Solid solid;
  int freedom = 0;
};

// Fits the primitives to the cloud itself, each to the points that are nearest to its faces.
std::optional<Finished> Polished(const MeshGraph& graph, const CloudView& cloud,
                                 const SolidGenome& genome, RelationScope scope,
                                 Partition partition) {
  const Points sample = cloud.raw().Rows(SampleRows(cloud.raw(), kFinish.polish_points));
  const CloudView view(sample, cloud.frame());
  const CloudFeet feet = ProjectCloud(genome.solid, view);
  const Points normalised = view.All();
  std::vector<std::vector<Vec3>> points(partition.regions.size());
  for (int row = 0; row < sample.size(); ++row) {
    if (feet.distances[row] > kStrayDistance * genome.noise) continue;
    points[genome.face_labels[feet.faces[row]]].push_back(Vec3::Load(normalised[row]));
  }
  const RelationSummary summary = Relate(graph, scope, std::move(points), partition);
  const Assembly assembly = AssembleClosely(graph, false, partition);
  if (!assembly.faults.empty() || assembly.solid.faces.size() != genome.solid.faces.size() ||
      (scope == RelationScope::kAll && assembly.loose_count > genome.loose_count)) {
    return std::nullopt;
  }
  return Finished{WithRelations(assembly, summary.relations), summary.freedom};
}

std::optional<Finished> Simplified(const MeshGraph& graph, const SolidGenome& genome, Detail detail,
                                   Partition partition) {
  std::vector<FaceRelation> relations = genome.solid.relations;
  for (FaceRelation& relation : relations) {
    relation = {relation.kind, genome.face_labels[relation.first],
                genome.face_labels[relation.second]};
  }
  const std::vector<std::vector<Vec3>> all_points =
      RegionPoints(graph, partition, kFinish.relation_points);
  const Assembly whole = Assemble({genome.noise}, graph, partition.regions, partition.labels);
  if (!whole.faults.empty()) return std::nullopt;
  std::optional<Assembly> plainer = WithoutBlends(graph, relations, whole, partition);
  if (detail != Detail::kSharp) {
    const double share = detail == Detail::kBody ? 1 : kFinish.small_feature;
    plainer = WithoutFeatures(plainer.value_or(whole), share, genome.noise);
  }
  if (!plainer) return std::nullopt;
  std::vector<std::vector<Vec3>> points(all_points.size());
  for (const int label : plainer->labels) points[label] = all_points[label];
  const int freedom = Relate(graph, RelationScope::kAll, std::move(points), partition).freedom;
  return Finished{WithRelations(*plainer, relations), std::min(freedom, genome.freedom)};
}

Member Measure(const CloudView& cloud, Finished finished, std::span<const int> outliers) {
  Solid& solid = finished.solid;
  const CloudFeet feet = ProjectCloud(solid, cloud);
  std::vector<std::vector<double>> by_face(solid.faces.size());
  for (int row = 0, next = 0; row < cloud.size(); ++row) {
    if (next < outliers.size() && outliers[next] == row) {
      ++next;
    } else {
      by_face[feet.faces[row]].push_back(feet.distances[row]);
    }
  }
  for (size_t index = 0; index < by_face.size(); ++index) {
    const Errors errors = SummariseErrors(by_face[index]);
    SolidFace& face = solid.faces[index];
    face.point_count = static_cast<int>(by_face[index].size());
    face.rms_error = errors.rms;
    face.max_error = errors.max;
  }
  const Errors errors = SummariseErrors(feet.distances, outliers);
  Member member;
  member.metrics = {{Objective::kError, errors.rms},
                    {Objective::kMaxError, errors.max},
                    {Objective::kSize, SizeOf(solid, finished.freedom)},
                    {Objective::kFaces, solid.faces.size()}};
  member.surfaces = TrimmedNurbs(solid);
  member.solid = std::move(solid);
  return member;
}

}  // namespace

CloudFeet ProjectCloud(const Solid& solid, const CloudView& cloud) {
  const SolidProjector projector(solid);
  CloudFeet feet{std::vector<int>(cloud.size()), std::vector<double>(cloud.size())};
  ParallelChunks(cloud.size(), 8192, [&](int begin, int end) {
    if (TaskCancelled()) return;
    const Points slice = cloud.Slice(begin, end);
    for (int row = begin; row < end; ++row) {
      const SolidFoot foot = projector.Project(Vec3::Load(slice[row - begin]));
      feet.faces[row] = foot.face;
      feet.distances[row] = std::abs(foot.distance);
    }
  });
  return feet;
}

absl::StatusOr<Member> FinishSolid(const MeshGraph& graph, const CloudView& cloud,
                                   const SolidCandidate& candidate, std::span<const int> outliers) {
  const auto& [detail, genome] = candidate;
  SKERRY_ASSIGN_OR_RETURN(Partition partition, PartitionOf(graph, genome));
  std::optional<Finished> finished;
  if (detail == Detail::kDesigned) {
    finished = Polished(graph, cloud, genome, RelationScope::kAll, std::move(partition))
                   .value_or(Finished{genome.solid, genome.freedom});
  } else if (detail == Detail::kMeasured) {
    finished = Polished(graph, cloud, genome, RelationScope::kTangent, std::move(partition));
    // With no more freedom than the designed one it would only be its twin.
    if (finished &&
        SizeOf(finished->solid, finished->freedom) <= SizeOf(genome.solid, genome.freedom))
      finished.reset();
  } else {
    finished = Simplified(graph, genome, detail, std::move(partition));
  }
  if (!finished || TaskCancelled()) return Member();
  Member member = Measure(cloud, *std::move(finished), outliers);
  member.score = static_cast<int>(Detail::kDesigned) - static_cast<int>(detail);
  return member;
}

}  // namespace skerry::solid
