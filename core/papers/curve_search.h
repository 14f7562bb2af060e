// What ea-fit and pca-fit share. Their genes are the control points of a clamped uniform curve.
#pragma once

#include <vector>

#include "core/papers/sampled_distance.h"
#include "core/papers/search.h"

namespace skerry::papers {

class CurveSearch : public Search, public Problem {
 public:
  using Plan = Points;  // A sample of the cloud.
  static absl::StatusOr<Plan> Prepare(const Settings& settings, const CloudView& cloud,
                                      Remarks& remarks);

  CurveSearch(const Settings& settings, Plan points, int samples);

  void Evaluate(Solution& solution) const final;
  Member Decode(const Genes& genes) const final;
  double Standing(const Solution& solution) const final;

 protected:
  const Points& points() const { return points_; }
  int degree() const { return degree_; }

 private:
  Curve ToCurve(const Genes& genes) const;

  Points points_;
  SampledDistance distance_;
  std::vector<Objective> objectives_;
  int degree_;
  int samples_;
};

}  // namespace skerry::papers
