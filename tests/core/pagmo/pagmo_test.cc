// pagmo referees the optimisers.
#include <gmock/gmock.h>

#include <pagmo/utils/multi_objective.hpp>

#include "core/evolve/hypervolume.h"
#include "tests/core/pagmo/contest.h"

namespace skerry::contest {
namespace {

// Two to five objectives below 1. With `levels`, they take only so many values, and often tie.
Points RandomObjectives(Rng& rng, int levels = 0) {
  const int dimension = 2 + rng.Below(4);
  Points points(dimension, 2 + rng.Below(60));
  for (double& x : points.coordinates()) {
    x = levels > 0 ? static_cast<double>(rng.Below(levels)) / levels : rng.Uniform();
  }
  return points;
}

Rows AsRows(const Points& points) {
  Rows rows;
  for (int i = 0; i < points.size(); ++i) rows.emplace_back(points[i], points[i + 1]);
  return rows;
}

TEST(PagmoTest, NonDominatedSortingAgrees) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Rng rng({seed});
    const Points points = RandomObjectives(rng, seed % 2 == 0 ? 0 : 5);
    const auto theirs = std::get<0>(pagmo::fast_non_dominated_sorting(AsRows(points)));
    const std::vector<std::vector<int>> ours = NonDominatedFronts(points);
    ASSERT_EQ(ours.size(), theirs.size()) << "seed " << seed;
    for (size_t i = 0; i < ours.size(); ++i) {
      EXPECT_EQ(std::set<int>(theirs[i].begin(), theirs[i].end()),
                std::set<int>(ours[i].begin(), ours[i].end()))
          << "seed " << seed;
    }
  }
}

TEST(PagmoTest, HypervolumeAndContributionsAgree) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Rng rng({seed});
    const Points points = RandomObjectives(rng, seed % 2 == 0 ? 0 : 5);
    const std::vector<double> reference(points.dimension(), 1);
    const pagmo::hypervolume theirs(AsRows(points));
    EXPECT_NEAR(Hypervolume(points, reference), theirs.compute(reference), 1e-12) << seed;
    const std::vector<double> shares = HypervolumeContributions(points, reference);
    for (int row = 0; row < points.size(); ++row) {
      EXPECT_NEAR(shares[row], theirs.exclusive(row, reference), 1e-12) << "seed " << seed;
    }
  }
}

TEST(PagmoTest, Nsga2ReachesItsHypervolume) {
  for (const pagmo::problem& problem : Problems()) {
    EXPECT_GE(Judge(RunOurs, problem).hypervolume, 0.99 * Judge(RunPagmo, problem).hypervolume)
        << problem.get_name();
  }
}

}  // namespace
}  // namespace skerry::contest
