#include <gtest/gtest.h>

#include <algorithm>

#include "core/cloud/errors.h"
#include "core/cloud/frame.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/thinning.h"
#include "tests/support/shapes.h"

namespace skerry::shapes {
namespace {

TEST(ErrorsTest, LeavesOutTheOutliers) {
  const Errors errors = SummariseErrors(std::vector{90.0, 3.0, 70.0, 4.0}, std::vector{0, 2});
  EXPECT_DOUBLE_EQ(errors.rms, std::sqrt(12.5));
  EXPECT_EQ(errors.max, 4);
  EXPECT_EQ(SummariseErrors(std::vector{0.0, 0.0}).rms, 0);
  EXPECT_FALSE(std::isfinite(SummariseErrors(std::vector{1.0, std::nan("")}).max));
}

TEST(ErrorsTest, IgnoresTheOrderOfTheRows) {
  const Points distances = Clutter(1, 5000, 0, 1);
  EXPECT_EQ(SummariseErrors(distances.coordinates()).rms,
            SummariseErrors(Shuffled(distances).coordinates()).rms);
}

TEST(FrameTest, CentresTheBoxAndScalesItsLongestSide) {
  const Points cloud(3, {10, 0, 7, 14, 1, 7, 12, -1, 7});
  const CloudView view(cloud, FitFrame(cloud, false));
  EXPECT_EQ(view.frame().unit, 4);
  Points points = view.All();
  EXPECT_EQ(points, Points(3, {-0.5, 0, 0, 0.5, 0.25, 0, 0, -0.25, 0}));
  view.frame().Restore(points);
  EXPECT_EQ(points, cloud);
  EXPECT_EQ(FitFrame(cloud, true).scale, (Place{4, 2, 1}));
}

TEST(FrameTest, ShowsACoordinateThatIsNotFinite) {
  for (const int row : {0, 1, 4095, 4096, 5000}) {
    Points cloud = Clutter(2, 5001, 0, 1);
    cloud[row][1] = row % 2 == 0 ? NAN : INFINITY;
    EXPECT_FALSE(std::isfinite(FitFrame(cloud, false).origin[1])) << row;
  }
}

TEST(NeighboursTest, AgreeWithBruteForce) {
  for (const int dimension : {2, 3, 7}) {
    const Points points = Clutter(dimension, 300, 0, 1);
    const NeighbourIndex index(points);
    const NeighbourTable table = NearestNeighbours(points, 5);
    std::vector<Neighbour> within;
    for (int row = 0; row < points.size(); row += 7) {
      std::vector<double> squares(points.size());
      for (int other = 0; other < points.size(); ++other) {
        squares[other] = SquaredDistance(points[row], points[other], dimension);
      }
      const std::vector<int> order = SortedIndices(squares);
      for (int rank = 0; rank < 5; ++rank) EXPECT_EQ(table[row][rank].row, order[rank + 1]);
      EXPECT_EQ(index.Nearest(points[row]).row, row);
      index.Within(points[row], 0.5, within);
      EXPECT_EQ(within.size(), std::ranges::count_if(squares, [](double x) { return x <= 0.25; }));
    }
  }
}

TEST(NeighboursTest, NeverListAPointAsItsOwn) {
  const NeighbourTable table = NearestNeighbours(Points(2, 40), 3);
  for (int row = 0; row < 40; ++row) {
    for (const Neighbour& neighbour : table[row]) EXPECT_NE(neighbour.row, row);
  }
  EXPECT_EQ(NearestNeighbours(Points(2, 3), 8).k, 2);
}

TEST(SampleRowsTest, IgnoresRowOrderAndOnlyAppends) {
  const Points cloud = Clutter(3, 100'000, 0, 1);
  const Points other = Shuffled(cloud);
  std::vector<int> longer = SampleRows(other, 3000);
  longer.resize(500);
  EXPECT_EQ(cloud.Rows(SampleRows(cloud, 500)), other.Rows(longer));
}

TEST(SampleRowsTest, IsEvenOnAGrid) {
  const Points grid = Draw(40'000, 0, 1, [](int i, Rng&) {
    return Place{std::floor(i / 200.0), 1.0 * (i % 200)};
  });
  std::vector<int> quarters(4);
  for (const int row : SampleRows(grid, 4000)) ++quarters[row / 20'000 * 2 + row % 2];
  for (const int count : quarters) EXPECT_NEAR(count, 1000, 100);
}

TEST(SampleRowsTest, CountsARepeatedPlaceOnce) {
  const Points cloud = Draw(9000, 0, 1, [](int i, Rng&) {
    return Place{1.0 * (i % 30), i % 7 == 0 ? -0.0 : 0.0};
  });
  EXPECT_EQ(SampleRows(cloud, 20).size(), 20);
  EXPECT_EQ(SampleRows(cloud, 100).size(), 30);
}

TEST(PoissonDiskTest, KeepsPointsApartAndCoversTheRest) {
  const Points points = Clutter(2, 2000, 0, 1);
  const Points kept = points.Rows(PoissonDiskRows(points, 0.1));
  for (const Neighbour& near : NearestNeighbours(kept, 1).entries) {
    EXPECT_GT(near.squared_distance, 0.01);
  }
  const NeighbourIndex index(kept);
  for (int row = 0; row < points.size(); ++row) {
    EXPECT_LE(index.Nearest(points[row]).squared_distance, Square(0.1));
  }
}

}  // namespace
}  // namespace skerry::shapes
