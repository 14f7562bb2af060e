#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <tuple>
#include <vector>

#include "core/base/points.h"
#include "core/brep/solid.h"
#include "core/evolve/population.h"
#include "core/job/settings.h"
#include "core/spline/curve.h"
#include "core/spline/surface.h"

namespace skerry {

// One answer on the front: a spline for each group of points, or a faired sequence.
struct Member {
  std::vector<Curve> curves;
  std::vector<Surface> surfaces;
  Points points;
  // Always error, max-error and size; and at least every objective of the job.
  std::map<Objective, double> metrics;
  // The weighting of the objectives that this member stands for, if any.
  std::vector<double> weights;
  // `--pick auto` takes the lowest. It means nothing outside one job.
  double score = 0;
  // Of a solid or shell, whose faces `surfaces` then holds in order, as trimmed NURBS.
  std::optional<Solid> solid = {};

  bool operator==(const Member&) const = default;
  auto Fields() { return std::tie(curves, surfaces, points, metrics, weights, score, solid); }
};

// What a job tells its user besides the front.
struct Remarks {
  // What was decided for the user, by topic: {"order", "rows follow the curve (--order none ...)"}.
  std::vector<std::pair<std::string, std::string>> decisions;
  std::vector<std::string> notices;  // Warnings, as whole sentences.

  auto Fields() { return std::tie(decisions, notices); }
};

// How one island fared in one epoch.
struct EpochReport {
  int64_t evaluations = 0;
  double best_error = 0;  // RMS, on the sample, of the individual that it would recommend.
  int best_size = 0;
  std::vector<Origin> foreign_parents;  // Of the parents born on other islands, sorted, once each.

  auto Fields() { return std::tie(evaluations, best_error, best_size, foreign_parents); }
};

// A job's answer, in the file's own frame and units.
struct Result {
  Settings settings;  // With the shape, objectives, islands and parameters that were used.
  std::vector<Member> front;
  int recommended = 0;
  std::vector<int> outliers;  // Sorted rows, left out of every member's errors.
  bool tolerance_missed = false;
  int point_count = 0;
  // For columns in different units: what each was divided by before distances were taken.
  std::vector<double> axis_scales;
  int64_t evaluations = 0;
  Remarks remarks;
  std::vector<std::string> group_names = {};  // Under `group`: one for each spline of a member.
};

}  // namespace skerry
