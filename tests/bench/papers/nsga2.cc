// Prints our NSGA-II beside pagmo's, as a Markdown table.
#include <cstdio>

#include "tests/core/pagmo/contest.h"

int main() {
  namespace contest = skerry::contest;
  std::puts("| Problem | Hypervolume | pagmo's | Ratio | CPU ms a run | pagmo's |");
  std::puts("|---|---|---|---|---|---|");
  for (const pagmo::problem& problem : contest::Problems()) {
    const contest::Outcome ours = contest::Judge(contest::RunOurs, problem);
    const contest::Outcome theirs = contest::Judge(contest::RunPagmo, problem);
    std::printf("| %s | %.4f | %.4f | %.4f | %.0f | %.0f |\n", problem.get_name().c_str(),
                ours.hypervolume, theirs.hypervolume, ours.hypervolume / theirs.hypervolume,
                1000 * ours.cpu_seconds, 1000 * theirs.cpu_seconds);
  }
}
