#include "core/curve/ladder.h"

#include <algorithm>
#include <set>

namespace skerry::curve_fit {
namespace {

int NextRung(int size) { return size + std::max(1, size / 7); }

}  // namespace

std::vector<int> FrontSizes(const Settings& settings, const SearchPlan& plan, int best) {
  constexpr size_t kFewestSizes = 10;
  if (settings.control_points) return {best};
  const Problem& problem = plan.problem;
  const int fewest = problem.degree + 1;
  const int most = std::min(problem.most, std::max(problem.sample.size(), fewest));
  // Islands differ in their best, but not in the plan's seed.
  const double lowest = std::clamp(0.5 * plan.seeds[0].curve.size(), 0.4 * best, 0.7 * best);
  std::set<int> sizes = {best, std::max(fewest, best - 1)};
  for (int size = fewest; size <= most; size = NextRung(size)) {
    if (size > 1.4 * best && sizes.size() >= kFewestSizes) break;
    if (size >= lowest) sizes.insert(size);
  }
  return {sizes.begin(), sizes.end()};
}

int RungOf(int size) {
  int rung = 0;
  for (int step = 1; step < size; step = NextRung(step)) ++rung;
  return rung;
}

bool VariesStyle(const Settings& settings) {
  return settings.Wants(Objective::kStrain) || settings.Wants(Objective::kLength) ||
         settings.Wants(Objective::kOverhang) ||
         (settings.Wants(Objective::kError) && settings.Wants(Objective::kMaxError));
}

}  // namespace skerry::curve_fit
