// The members of a solid's front, each made from the best partition.
#pragma once

#include <span>
#include <tuple>
#include <vector>

#include "core/job/method.h"
#include "core/solid/genome.h"

namespace skerry::solid {

enum class Detail {
  kBody,           // Without blends, holes, pockets and bosses.
  kLargeFeatures,  // Without blends and small features.
  kSharp,          // Without fillets and chamfers.
  kMeasured,       // Every face, each only as related to its neighbours as their edges need.
  kDesigned,       // Every face, under all the relations that the noise allows.
};

struct SolidCandidate {
  Detail detail = Detail::kDesigned;
  SolidGenome genome;

  auto Fields() { return std::tie(detail, genome); }
};

// The feet of a cloud's rows on a solid, as parallel lists.
struct CloudFeet {
  std::vector<int> faces;
  std::vector<double> distances;  // Not negative.
};

CloudFeet ProjectCloud(const Solid& solid, const CloudView& cloud);

// A member without metrics if the part has no valid solid of that detail which differs from the
// others.
absl::StatusOr<Member> FinishSolid(const MeshGraph& graph, const CloudView& cloud,
                                   const SolidCandidate& candidate, std::span<const int> outliers);

}  // namespace skerry::solid
