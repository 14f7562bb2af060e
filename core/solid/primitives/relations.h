// Design intent: the relations between faces that the noise allows, made exact (Benko, Martin and
// Varady, 2001).
#pragma once

#include <span>
#include <vector>

#include "core/solid/primitives/joint_fit.h"

namespace skerry::solid {

// Points near a border that two surfaces share.
struct SharedBorder {
  int first, second;
  std::vector<Vec3> points;
};

enum class RelationScope {
  kAll,
  kTangent,  // Only what the faces need in order to meet: tangents, and the axes that they imply.
};

struct RelationSummary {
  std::vector<FaceRelation> relations;  // Between surfaces.
  int freedom = 0;                      // The primitives' free numbers that remain.
};

// Proposes relations, from the surest kind to the least, and refits the surfaces under those that
// pass a chi-square test given all before them.
RelationSummary ImposeRelations(std::span<const SharedBorder> borders, double noise,
                                RelationScope scope, std::span<MeasuredSurface> surfaces);

}  // namespace skerry::solid
