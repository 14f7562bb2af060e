#include "core/cloud/survey.h"

#include <algorithm>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"

namespace skerry {
namespace {

constexpr int kCrowd = 6;           // A point's reach is the distance to this many neighbours.
constexpr double kLonelyReach = 3;  // In median reaches.

// For each of the lonely points, whether it lies on a curve or a sheet with other lonely ones.
// Clutter instead fills whatever room the cloud has.
std::vector<char> LieInOrder(const Points& lonely) {
  std::vector<char> orderly(lonely.size(), 0);
  if (lonely.size() <= kCrowd) return orderly;
  const std::vector<Vec3> places = survey::InThreeAxes(lonely);
  const NeighbourTable near = NearestNeighbours(lonely, kCrowd);
  survey::Spread whole;
  for (const Vec3 place : places) whole.Add(place - places[0]);
  const bool has_depth = whole.proportions().depth > 1e-4;

  std::vector<double> widths;
  std::vector<char> thin;
  for (int row = 0; row < lonely.size(); ++row) {
    const auto [width, depth] = survey::SpreadAround(places, row, near[row]).proportions();
    widths.push_back(width);
    thin.push_back(static_cast<char>(width < 0.04 || (has_depth && depth < 0.02)));
  }
  // Where most of them follow a line, there is no clutter to tell its bends from.
  if (Quantile(widths, 0.5) < 0.1) return std::vector<char>(lonely.size(), 1);
  for (int row = 0; row < lonely.size(); ++row) {
    int votes = thin[row] != 0 ? 1 : 0;
    for (const Neighbour& neighbour : near[row]) votes += thin[neighbour.row] != 0 ? 1 : 0;
    orderly[row] = static_cast<char>(votes >= kCrowd - 1);
  }
  return orderly;
}

}  // namespace

PrincipalAxes FindPrincipalAxes(const Points& points) {
  const int dimension = points.dimension();
  const int count = points.size();
  std::vector<double> centre(dimension, 0.0);
  for (int row = 0; row < count; ++row) {
    for (int k = 0; k < dimension; ++k) centre[k] += points[row][k] - points[0][k];
  }
  for (int k = 0; k < dimension && count > 0; ++k) centre[k] = points[0][k] + centre[k] / count;

  std::vector<double> covariance(static_cast<size_t>(dimension) * dimension, 0.0);
  std::vector<double> offset(dimension);
  for (int row = 0; row < count; ++row) {
    for (int k = 0; k < dimension; ++k) offset[k] = points[row][k] - centre[k];
    for (int i = 0; i < dimension; ++i) {
      for (int j = 0; j < dimension; ++j) covariance[i * dimension + j] += offset[i] * offset[j];
    }
  }
  for (double& entry : covariance) entry /= std::max(count, 1);
  return {centre, SymmetricEigen(dimension, covariance)};
}

std::vector<int> CrowdedRows(const Points& points) {
  if (points.size() <= 3 * kCrowd) return Indices(points.size());
  const NeighbourTable near = NearestNeighbours(points, kCrowd);
  std::vector<double> squared_reach(points.size());
  for (int row = 0; row < points.size(); ++row) {
    squared_reach[row] = near[row].back().squared_distance;
  }
  const double bound = Square(kLonelyReach) * Quantile(squared_reach, 0.5);
  if (bound == 0) return Indices(points.size());

  std::vector<int> crowded;
  std::vector<int> lonely;
  for (int row = 0; row < points.size(); ++row) {
    (squared_reach[row] <= bound ? crowded : lonely).push_back(row);
  }
  const std::vector<char> orderly = LieInOrder(points.Rows(lonely));
  for (size_t i = 0; i < lonely.size(); ++i) {
    if (orderly[i] != 0) crowded.push_back(lonely[i]);
  }
  std::sort(crowded.begin(), crowded.end());
  return crowded;
}

}  // namespace skerry
