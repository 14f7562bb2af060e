// Local search first lets the tour fall into several cycles, so that each crossing can be set right
// by itself. It then joins the cycles and polishes the result with 2-opt and Or-opt moves. An open
// tour is a cycle through one more node, the gate, which is at no distance from any other.
#include "core/curve/tour.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>
#include <limits>
#include <span>
#include <tuple>
#include <utility>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"

namespace skerry::curve_fit {
namespace {

constexpr int kNoNode = -1;
constexpr int kNearNodes = 8;
constexpr int kLongestMovedRun = 3;
constexpr double kBarredEnd = 100;

using Edge = std::array<int, 2>;

// Replaces some edges by as many others on the same nodes.
struct Rewiring {
  int count = 0;
  std::array<Edge, 3> cut{};
  std::array<Edge, 3> joined{};

  Rewiring Reversed() const { return {count, joined, cut}; }
};

struct Choice {
  Rewiring move;
  double saving = 0;
};

Rewiring Exchange(int a, int b, int c, int d) {
  return {2, {{{a, b}, {c, d}}}, {{{a, c}, {b, d}}}};
}

class TourSearch {
 public:
  TourSearch(const Points& nodes, const TourOptions& options)
      : nodes_(nodes),
        fix_ends_(options.fix_ends),
        gate_(options.closed ? kNoNode : nodes.size()),
        near_(NearestNeighbours(nodes, kNearNodes)),
        links_(nodes.size() + (options.closed ? 0 : 1), {kNoNode, kNoNode}),
        turns_(links_.size()),
        next_(links_.size()) {
    std::vector<double> spacings(nodes.size());
    for (int i = 0; i < nodes.size(); ++i) spacings[i] = near_[i][1].squared_distance;
    turn_weight_ = options.turn_weight * std::sqrt(Quantile(spacings, 0.5));
  }

  Tour Run() {
    LinkGreedily();
    for (int node = 0; node < size(); ++node) turns_[node] = Turn(node);
    Improve(/*whole=*/false);
    while (JoinSmallestCycle()) {
    }
    Improve(/*whole=*/true);
    Tour tour{Cycle(gate_ == kNoNode ? 0 : gate_)};
    for (const int node : tour.order) {
      const double edge = Length(node, next_[node]);
      tour.cost += edge + turns_[node];
      tour.longest_edge = std::max(tour.longest_edge, edge);
    }
    std::erase(tour.order, gate_);
    return tour;
  }

 private:
  int size() const { return static_cast<int>(links_.size()); }
  bool Linked(int a, int b) const { return links_[a][0] == b || links_[a][1] == b; }
  int Beyond(int from, int node) const { return links_[node][links_[node][0] == from ? 1 : 0]; }
  void Relink(int node, int from, int to) { links_[node][links_[node][0] == from ? 0 : 1] = to; }
  void Link(int a, int b) {
    Relink(a, kNoNode, b);
    Relink(b, kNoNode, a);
  }

  double Length(int a, int b) const {
    if (a == gate_ || b == gate_) return fix_ends_ && std::min(a, b) > 1 ? kBarredEnd : 0;
    return std::sqrt(SquaredDistance(nodes_[a], nodes_[b], nodes_.dimension()));
  }

  // Mostly the angle itself, which tells a shallow crossing from a touch, and partly its square,
  // which shuns reversals.
  double Turn(int node) const {
    const auto [a, b] = links_[node];
    if (node == gate_ || a == gate_ || b == gate_) return 0;
    const double in = SquaredDistance(nodes_[a], nodes_[node], nodes_.dimension());
    const double out = SquaredDistance(nodes_[b], nodes_[node], nodes_.dimension());
    const double across = SquaredDistance(nodes_[a], nodes_[b], nodes_.dimension());
    const double bend = std::max(0.0, 1 - (across - in - out) / (2 * std::sqrt(in * out) + 1e-300));
    return turn_weight_ * (std::sqrt(bend + 0.002) + bend) / 2;
  }

  // Takes the shortest edges that keep every piece a path, and then chains the pieces.
  void LinkGreedily() {
    std::vector<std::tuple<double, int, int>> edges;
    for (int a = 0; a < nodes_.size(); ++a) {
      for (const Neighbour& b : near_[a]) edges.emplace_back(b.squared_distance, a, b.row);
    }
    DisjointSets pieces(size());
    const auto is_end = [&](int node) { return Linked(node, kNoNode); };
    std::vector<int> ends = Indices(nodes_.size());
    for (bool more = true; more; more = !edges.empty()) {
      std::sort(edges.begin(), edges.end());
      for (const auto& [length, a, b] : edges) {
        if (!is_end(a) || !is_end(b) || pieces.Find(a) == pieces.Find(b)) continue;
        Link(a, b);
        pieces.Join(a, b);
      }
      std::erase_if(ends, [&](int node) { return !is_end(node); });
      edges.clear();
      for (const int a : ends) {
        std::tuple nearest(std::numeric_limits<double>::infinity(), a, a);
        for (const int b : ends) {
          if (pieces.Find(a) != pieces.Find(b)) nearest = std::min(nearest, {Length(a, b), a, b});
        }
        if (std::get<2>(nearest) != a) edges.push_back(nearest);
      }
    }
    if (gate_ == kNoNode) return Link(ends[0], ends[1]);
    Link(ends[0], gate_);
    Link(ends[1], gate_);
  }

  void Apply(const Rewiring& move) {
    for (const auto& [a, b] : std::span(move.cut).first(move.count)) {
      Relink(a, b, kNoNode);
      Relink(b, a, kNoNode);
    }
    for (const auto& [a, b] : std::span(move.joined).first(move.count)) Link(a, b);
  }

  // What the move would save, or any value below `least` if it would save less than that.
  double Saving(const Rewiring& move, double least) {
    std::array<int, 6> touched{};
    int count = 0;
    double saving = 0;
    for (int i = 0; i < move.count; ++i) {
      saving +=
          Length(move.cut[i][0], move.cut[i][1]) - Length(move.joined[i][0], move.joined[i][1]);
      for (const int node : move.cut[i]) {
        if (std::find(touched.data(), touched.data() + count, node) != touched.data() + count)
          continue;
        touched[count++] = node;
        saving += turns_[node];
      }
    }
    if (saving < least) return saving;
    Apply(move);
    for (int i = 0; i < count && saving >= least; ++i) saving -= Turn(touched[i]);
    Apply(move.Reversed());
    return saving;
  }

  void Consider(const Rewiring& move, Choice& best) {
    if (const double saving = Saving(move, best.saving); saving > best.saving)
      best = {move, saving};
  }

  void Commit(const Rewiring& move) {
    Apply(move);
    for (const Edge& edge : std::span(move.cut).first(move.count)) {
      for (const int node : edge) turns_[node] = Turn(node);
    }
  }

  // The nodes of the cycle through `start`, in order. Leaves that order in next_ too.
  std::vector<int> Cycle(int start) {
    std::vector<int> cycle;
    int from = links_[start][1];
    for (int node = start; cycle.empty() || node != start;) {
      cycle.push_back(node);
      next_[node] = Beyond(from, node);
      from = std::exchange(node, next_[node]);
    }
    return cycle;
  }

  // Calls `visit` with each move that cuts the edges a-b and c-d and joins a to c.
  template <class Visit>
  void ForEachMove(int a, int b, int c, int d, bool whole, Visit visit) const {
    if (b != d && !Linked(b, d) && (!whole || (next_[a] == b) == (next_[c] == d))) {
      visit(Exchange(a, b, c, d));
    }
    // The run from a to `last` goes between c and d.
    for (int length = 1, last = a, beyond = Beyond(b, a); length <= kLongestMovedRun; ++length) {
      if (last == c || last == d || beyond == b || Linked(b, beyond)) return;
      visit(Rewiring{3, {{{a, b}, {c, d}, {last, beyond}}}, {{{a, c}, {last, d}, {b, beyond}}}});
      last = std::exchange(beyond, Beyond(last, beyond));
    }
  }

  // The nodes that `a` might be joined to.
  std::vector<int> Partners(int a) const {
    if (a == gate_) return fix_ends_ ? std::vector{0, 1} : std::vector<int>();
    std::vector<int> partners;
    for (const Neighbour& neighbour : near_[a]) partners.push_back(neighbour.row);
    if (gate_ != kNoNode) partners.push_back(gate_);
    return partners;
  }

  Rewiring BestMove(int a, bool whole) {
    Choice best{{}, 1e-6 * turn_weight_ + 1e-12};
    const auto consider = [&](const Rewiring& move) { Consider(move, best); };
    for (const int c : Partners(a)) {
      if (Linked(a, c)) continue;
      for (const int b : Edge(links_[a])) {
        for (const int d : Edge(links_[c])) ForEachMove(a, b, c, d, whole, consider);
      }
    }
    return best.move;
  }

  // Makes moves until none pays. With `whole`, there is one cycle and it stays one.
  void Improve(bool whole) {
    if (whole) Cycle(0);
    const std::vector<int> all = Indices(size());
    std::deque<int> pending(all.begin(), all.end());
    std::vector<char> is_pending(size(), 1);
    for (; !pending.empty(); pending.pop_front()) {
      is_pending[pending.front()] = 0;
      const Rewiring move = BestMove(pending.front(), whole);
      if (move.count == 0) continue;
      Commit(move);
      if (whole) Cycle(0);
      for (const Edge& edge : std::span(move.cut).first(move.count)) {
        for (const int node : edge) {
          if (std::exchange(is_pending[node], 1) == 0) pending.push_back(node);
        }
      }
    }
  }

  // False if there is only one.
  bool JoinSmallestCycle() {
    std::vector<int> label(size(), kNoNode);
    std::vector<int> smallest = Indices(size());
    for (int start = 0; start < size(); ++start) {
      if (label[start] != kNoNode) continue;
      std::vector<int> cycle = Cycle(start);
      for (const int node : cycle) label[node] = start;
      if (cycle.size() < smallest.size()) smallest = std::move(cycle);
    }
    if (smallest.size() == size()) return false;
    const int loosest = std::ranges::max(smallest, {}, [&](int a) { return Length(a, next_[a]); });
    Choice best{{}, -std::numeric_limits<double>::infinity()};
    for (const int a : smallest) {
      for (const int c : a == loosest ? Indices(size()) : Partners(a)) {
        if (label[c] == label[a]) continue;
        for (const int b : Edge(links_[a])) {
          for (const int d : Edge(links_[c])) Consider(Exchange(a, b, c, d), best);
        }
      }
    }
    Commit(best.move);
    return true;
  }

  const Points& nodes_;
  bool fix_ends_;
  int gate_;
  NeighbourTable near_;
  std::vector<Edge> links_;  // Each node's two neighbours, in no order.
  std::vector<double> turns_;
  std::vector<int> next_;
  double turn_weight_ = 0;
};

}  // namespace

Tour FindTour(const Points& nodes, const TourOptions& options) {
  Tour tour = nodes.size() > 2 ? TourSearch(nodes, options).Run() : Tour{{0, 1}};
  if (options.fix_ends && tour.order[0] != 0) std::reverse(tour.order.begin(), tour.order.end());
  return tour;
}

}  // namespace skerry::curve_fit
