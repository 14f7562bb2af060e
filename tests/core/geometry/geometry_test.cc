#include <gtest/gtest.h>

#include <algorithm>
#include <set>

#include "core/evolve/rng.h"
#include "core/geometry/delaunay.h"
#include "core/geometry/min_cut.h"

namespace skerry {
namespace {

void ExpectDelaunay(const std::vector<Vec3>& points) {
  const Tetrahedralisation result = Delaunay(points);
  std::set<int> used;
  for (int index = 0; index < result.cells.size(); ++index) {
    const Tetrahedron& cell = result.cells[index];
    const auto corner = [&](int k) { return result.vertices[cell.corners[k]]; };
    ASSERT_GT(Dot(corner(1) - corner(0), Cross(corner(2) - corner(0), corner(3) - corner(0))), 0);
    used.insert(cell.corners.begin(), cell.corners.end());
    const Vec3 centre = result.Circumcentre(cell);
    for (const int other : cell.neighbours) {
      if (other < 0) continue;
      ASSERT_EQ(std::ranges::count(result.cells[other].neighbours, index), 1);
      for (const int vertex : result.cells[other].corners) {
        ASSERT_GE(Norm(result.vertices[vertex] - centre), Norm(corner(0) - centre) * (1 - 1e-6));
      }
    }
  }
  EXPECT_EQ(used.size(), points.size() + 4);
}

TEST(DelaunayTest, CircumspheresOfRandomPointsAreEmpty) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    SCOPED_TRACE(seed);
    Rng rng({seed});
    std::vector<Vec3> points(500);
    for (Vec3& point : points)
      point = {rng.Normal(), rng.Normal(), seed % 2 == 0 ? rng.Normal() : 0};
    ExpectDelaunay(points);
  }
}

TEST(DelaunayTest, TakesALattice) {
  std::vector<Vec3> points;
  points.reserve(125);
  for (int i = 0; i < 125; ++i)
    points.push_back({std::floor(i / 25.0), std::floor(i % 25 / 5.0), 1.0 * (i % 5)});
  ExpectDelaunay(points);
}

double CostOfCut(const std::vector<CutNode>& nodes, const std::vector<char>& sink) {
  double cost = 0;
  for (size_t i = 0; i < nodes.size(); ++i) {
    cost += sink[i] != 0 ? nodes[i].preference : 0;
    for (int side = 0; side < 4; ++side) {
      const int other = nodes[i].neighbours[side];
      if (other >= 0 && sink[i] != sink[other]) cost += nodes[i].weights[side] / 2;
    }
  }
  return cost;
}

TEST(MinimumCutTest, MatchesTheBestOfAllCuts) {
  constexpr int kCount = 10;
  for (uint64_t seed = 0; seed < 100; ++seed) {
    Rng rng({seed});
    std::vector<CutNode> nodes(kCount);
    for (int i = 0; i < kCount; ++i) {
      nodes[i].preference = static_cast<float>(rng.Uniform(-2, 2));
      for (const int side : {0, 1}) {
        const int other = (i + 1 + 2 * side) % kCount;
        nodes[i].neighbours[side] = other;
        nodes[other].neighbours[side + 2] = i;
        nodes[i].weights[side] = nodes[other].weights[side + 2] = static_cast<float>(rng.Uniform());
      }
    }
    double least = INFINITY;
    for (int bits = 0; bits < 1 << kCount; ++bits) {
      std::vector<char> sink(kCount);
      for (int i = 0; i < kCount; ++i) sink[i] = static_cast<char>(bits >> i & 1);
      least = std::min(least, CostOfCut(nodes, sink));
    }
    EXPECT_NEAR(CostOfCut(nodes, MinimumCut(nodes)), least, 1e-5) << "seed " << seed;
  }
}

}  // namespace
}  // namespace skerry
