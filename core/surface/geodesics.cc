#include "core/surface/geodesics.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <queue>
#include <utility>

#include "core/base/dense.h"

namespace skerry {

Geodesics::Geodesics(const Sheet& sheet) : edges_(sheet.nodes.size()) {
  constexpr int kTrustedNeighbours = 4;
  for (int node = 0; node < sheet.nodes.size(); ++node) {
    int rank = 0;
    for (const Neighbour& other : sheet.neighbours[node]) {
      const double length = std::sqrt(other.squared_distance);
      const Vec3 step = Vec3::Load(sheet.nodes[other.row]) - Vec3::Load(sheet.nodes[node]);
      // A step along the normal would jump to another layer of a rolled sheet.
      if (rank++ < kTrustedNeighbours ||
          std::abs(Dot(step, sheet.planes[node].normal)) < 0.7 * length) {
        Join(node, other.row, length);
      }
    }
  }
  JoinPieces(sheet.nodes);
}

void Geodesics::Join(int a, int b, double length) {
  if (std::any_of(edges_[a].begin(), edges_[a].end(), [b](Edge edge) { return edge.to == b; })) {
    return;
  }
  edges_[a].push_back({b, length});
  edges_[b].push_back({a, length});
}

// Grows the first piece as Prim's algorithm does. Each time, every node of the rest that is nearly
// as close as the closest gets a link, so that scan lines are sewn together along their length.
void Geodesics::JoinPieces(const Points& nodes) {
  std::vector<Neighbour> nearest_reached(nodes.size(), {-1, HUGE_VAL});
  std::vector<char> reached(nodes.size(), 0);
  std::vector<int> fresh = {0};
  while (!fresh.empty()) {
    for (const int node : fresh) reached[node] = 1;
    for (size_t next = 0; next < fresh.size(); ++next) {
      for (const Edge& edge : edges_[fresh[next]]) {
        if (std::exchange(reached[edge.to], 1) == 0) fresh.push_back(edge.to);
      }
    }
    double closest = HUGE_VAL;
    for (int node = 0; node < nodes.size(); ++node) {
      if (reached[node] != 0) continue;
      for (const int other : fresh) {
        const double gap = SquaredDistance(nodes[node], nodes[other], 3);
        if (gap < nearest_reached[node].squared_distance) nearest_reached[node] = {other, gap};
      }
      closest = std::min(closest, nearest_reached[node].squared_distance);
    }
    fresh.clear();
    for (int node = 0; node < nodes.size(); ++node) {
      const Neighbour& link = nearest_reached[node];
      if (reached[node] != 0 || link.squared_distance > 2.5 * closest) continue;
      Join(node, link.row, std::sqrt(link.squared_distance));
      fresh.push_back(node);
    }
  }
}

std::vector<double> Geodesics::From(int node) const {
  using Entry = std::pair<double, int>;
  std::vector<double> distances(edges_.size(), HUGE_VAL);
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> open;
  open.emplace(distances[node] = 0, node);
  while (!open.empty()) {
    const auto [distance, at] = open.top();
    open.pop();
    if (distance > distances[at]) continue;
    for (const Edge& edge : edges_[at]) {
      if (distance + edge.length >= distances[edge.to]) continue;
      open.emplace(distances[edge.to] = distance + edge.length, edge.to);
    }
  }
  return distances;
}

Points Geodesics::Unrolled() const {
  const int count = static_cast<int>(edges_.size());
  const int landmark_count = std::min(count, 24);
  std::vector<int> landmarks;
  std::vector<std::vector<double>> squares;
  std::vector<double> to_landmarks = From(0);
  for (int k = 0; k < landmark_count; ++k) {
    landmarks.push_back(std::max_element(to_landmarks.begin(), to_landmarks.end()) -
                        to_landmarks.begin());
    squares.push_back(From(landmarks.back()));
    for (int node = 0; node < count; ++node) {
      double& distance = squares.back()[node];
      to_landmarks[node] = k == 0 ? distance : std::min(to_landmarks[node], distance);
      distance *= distance;
    }
  }
  std::vector<double> means(landmark_count);
  double mean = 0;
  for (int a = 0; a < landmark_count; ++a) {
    for (const int landmark : landmarks) means[a] += squares[a][landmark] / landmark_count;
    mean += means[a] / landmark_count;
  }
  std::vector<double> products;
  for (int a = 0; a < landmark_count; ++a) {
    for (int b = 0; b < landmark_count; ++b) {
      products.push_back((means[a] + means[b] - mean - squares[a][landmarks[b]]) / 2);
    }
  }
  const EigenSystem axes = SymmetricEigen(landmark_count, products);
  Points places(2, count);
  for (int k = 0; k < 2; ++k) {
    if (!(axes.values[k] > 1e-12 * axes.values[0])) break;
    for (int a = 0; a < landmark_count; ++a) {
      const double share = axes.vectors[k][a] / (2 * std::sqrt(axes.values[k]));
      for (int node = 0; node < count; ++node) {
        places[node][k] += share * (means[a] - squares[a][node]);
      }
    }
  }
  return places;
}

}  // namespace skerry
