#include "core/solid/methods.h"

#include "core/base/status_macros.h"
#include "core/cloud/thinning.h"
#include "core/job/refusal.h"
#include "core/solid/finish.h"
#include "core/solid/island.h"
#include "core/solid/merge.h"
#include "core/solid/shape_detection.h"

namespace skerry {
namespace solid {
namespace {

// The plan is the mesh.
class MemeticSolids final : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const override {
    const ScanMesh mesh = MeshScan(cloud.Rows(SampleRows(cloud.raw(), kMostMeshPoints)));
    if (mesh.triangles.empty()) {
      return Refusal(
          "The points are too few or too scattered to show the faces of a part. Scan it more "
          "densely, or fit one patch with --shape surface.");
    }
    constexpr std::array kEpochsByEffort = {1, 4, 12};
    return MethodPlan{Pack(mesh),
                      MigrationSources(settings.topology, *settings.islands),
                      kEpochsByEffort[static_cast<int>(settings.effort)],
                      {}};
  }

  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& input) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto mesh, Unpack<ScanMesh>(plan));
    return EvolveSolid(settings, MeshGraph(mesh), input);
  }

  absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                    std::string_view plan,
                                    std::span<const std::string_view> states) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto mesh, Unpack<ScanMesh>(plan));
    return MergeSolids(settings, cloud, MeshGraph(mesh), states);
  }

  absl::StatusOr<Member> Finish(const Settings& /*settings*/, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> outliers) const override {
    SKERRY_ASSIGN_OR_RETURN(const auto mesh, Unpack<ScanMesh>(plan));
    SKERRY_ASSIGN_OR_RETURN(const auto chosen, Unpack<SolidCandidate>(candidate));
    return FinishSolid(MeshGraph(mesh), cloud, chosen, outliers);
  }
};

}  // namespace
}  // namespace solid

std::vector<MethodInfo> SolidMethods() {
  static const solid::MemeticSolids kMethod;
  MethodInfo solid;
  solid.name = "memetic";
  solid.shape = Shape::kSolid;
  solid.options = {"tolerance", "effort", "islands", "topology"};
  solid.objectives = {Objective::kError, Objective::kMaxError, Objective::kSize, Objective::kFaces};
  solid.default_islands = 2;
  solid.method = &kMethod;
  MethodInfo shell = solid;
  shell.shape = Shape::kShell;
  return {solid, shell};
}

}  // namespace skerry
