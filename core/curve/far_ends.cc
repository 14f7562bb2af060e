#include "core/curve/far_ends.h"

#include <algorithm>
#include <iterator>
#include <utility>
#include <vector>

#include "core/base/statistics.h"
#include "core/curve/arc_table.h"
#include "core/curve/row_order.h"

namespace skerry::curve_fit {
namespace {

// More strays than this are clutter. Of fewer, some lie ahead of an end by chance, so those that do
// must outnumber the rest.
constexpr int kMostFarPoints = 12;

// Appends to `nodes`, and moves from `strays` to `reached`, each nearest stray that continues them.
void ExtendTail(const Points& points, Points& nodes, std::vector<int>& strays,
                std::vector<int>& reached) {
  while (!strays.empty()) {
    const auto nearest = std::ranges::min_element(strays, {}, [&](int stray) {
      return SquaredDistance(points[stray], nodes[nodes.size() - 1], points.dimension());
    });
    Points longer = nodes;
    longer.Append(points[*nearest]);
    if (!ContinuesRows(longer, longer.size() - 1)) return;
    nodes = std::move(longer);
    reached.push_back(*nearest);
    strays.erase(nearest);
  }
}

}  // namespace

std::optional<Rival> ReachFarEnds(const Evidence& evidence, const Rival& rival) {
  const Sample& all = evidence.problem.sample;
  const Curve& curve = rival.genome.curve;
  if (curve.closed() || rival.problem.fix_ends) return std::nullopt;
  std::vector<int> strays = rival.sieve.Strays(all.points);
  if (strays.empty() || strays.size() > kMostFarPoints) return std::nullopt;

  CurvePieces pieces;
  Tabulate(curve, pieces);
  Points nodes = ArcTable(pieces).line();
  std::vector<int> reached;
  for (int end = 0; end < 2; ++end) {
    ExtendTail(all.points, nodes, strays, reached);
    std::vector<int> backwards = Indices(nodes.size());
    std::ranges::reverse(backwards);
    nodes = nodes.Rows(backwards);
  }
  if (reached.size() <= strays.size()) return std::nullopt;

  std::vector<int> kept;
  std::ranges::set_difference(Indices(all.size()), strays, std::back_inserter(kept));
  Rival longer = rival;
  longer.problem.sample = all.Subset(kept);
  longer.genome = Trace(longer.problem, {nodes, {}, false, rival.radius},
                        std::max(rival.deviation(), rival.problem.floor));
  Settle(evidence, longer);
  return longer;
}

}  // namespace skerry::curve_fit
