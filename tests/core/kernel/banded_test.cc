#include "core/kernel/banded.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <vector>

#include "core/evolve/rng.h"

namespace skerry {
namespace {

TEST(BandedMatrixTest, SolvesRandomSystemsOfEveryWidth) {
  BandedMatrix matrix;  // Reused, as the fits reuse theirs.
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Rng rng({seed});
    const int size = 1 + rng.Below(150);
    const int bandwidth = rng.Below(70);
    std::vector<double> truth(size), sides(size);
    for (double& x : truth) x = rng.Normal();
    matrix.Reset(size, bandwidth);
    for (int column = 0; column < size; ++column) {
      matrix(column, column) = 2 * bandwidth + 1;
      sides[column] += matrix(column, column) * truth[column];
      for (int row = column + 1; row < std::min(size, column + bandwidth + 1); ++row) {
        matrix(row, column) = rng.Uniform(-1, 1);
        sides[row] += matrix(row, column) * truth[column];
        sides[column] += matrix(row, column) * truth[row];
      }
    }
    ASSERT_TRUE(matrix.Factor()) << "seed " << seed;
    matrix.Solve(sides);
    for (int i = 0; i < size; ++i) ASSERT_NEAR(sides[i], truth[i], 1e-12) << "seed " << seed;
  }
}

TEST(BandedMatrixTest, RefusesAnIndefiniteMatrix) {
  for (const int bandwidth : {1, 30}) {
    BandedMatrix matrix;
    matrix.Reset(40, bandwidth);
    for (int i = 0; i < 40; ++i) matrix(i, i) = 1;
    matrix(21, 20) = 1.5;
    EXPECT_FALSE(matrix.Factor()) << bandwidth;
  }
}

TEST(BandedMatrixTest, FoldingKeepsARingsNeighboursClose) {
  for (int count = 2; count < 30; ++count) {
    std::vector<int> places;
    for (int i = 0; i < count; ++i) {
      places.push_back(FoldedPlace(i, count));
      EXPECT_LE(std::abs(FoldedPlace(i, count) - FoldedPlace((i + 1) % count, count)), 2);
    }
    std::sort(places.begin(), places.end());
    for (int i = 0; i < count; ++i) EXPECT_EQ(places[i], i);
  }
}

}  // namespace
}  // namespace skerry
