#include "core/solid/meshing/orientation.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <tuple>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/geometry/min_cut.h"

namespace skerry::solid {
namespace {

struct OrientationTuning {
  // What one corner's vote is worth, in squared spacings of the surface's area. More keeps thin
  // walls and sharp edges; less clears the long cells that a few wrong votes would leave.
  double vote_area = 0.5;
  double sure_vote = 0.75;  // From each corner. A cell with such votes takes no part in the cut.
  // In spacings. It must be more than a spot is wide, or the cut would leave the spot open.
  double far_height = 30;
  int sign_sweeps = 3;
};
constexpr OrientationTuning kOrientation;

// Evidence that two items have the same sign if positive, and opposite signs if negative.
struct SignedLink {
  int a, b;
  float weight;
};

// Adds up the links between each pair of items, and drops those of an item with itself.
void SumLinks(std::vector<SignedLink>& links) {
  std::erase_if(links, [](const SignedLink& link) { return link.a == link.b; });
  for (SignedLink& link : links) {
    if (link.a > link.b) std::swap(link.a, link.b);
  }
  std::ranges::stable_sort(links, {}, [](const SignedLink& link) {
    return static_cast<uint64_t>(link.a) << 32 | static_cast<uint64_t>(link.b);
  });
  size_t kept = 0;
  for (const SignedLink link : links) {
    if (kept > 0 && links[kept - 1].a == link.a && links[kept - 1].b == link.b) {
      links[kept - 1].weight += link.weight;
    } else {
      links[kept++] = link;
    }
  }
  links.resize(kept);
}

// Union-find in which each item also knows its sign relative to its set's root.
class SignedSets {
 public:
  explicit SignedSets(int count) : parents_(Indices(count)), signs_(count, 1) {}

  std::pair<int, float> Find(int item) {
    float sign = 1;
    while (parents_[item] != item) {
      const int parent = parents_[item];
      signs_[item] *= signs_[parent];
      sign *= signs_[item];
      item = parents_[item] = parents_[parent];
    }
    return {item, sign};
  }
  void Join(const SignedLink& link) {
    const auto [a, sign_a] = Find(link.a);
    const auto [b, sign_b] = Find(link.b);
    if (a == b) return;
    parents_[std::max(a, b)] = std::min(a, b);
    signs_[std::max(a, b)] = sign_a * sign_b * (link.weight < 0 ? -1.0F : 1.0F);
  }

 private:
  std::vector<int> parents_;
  std::vector<float> signs_;
};

// Boruvka's rounds: each set joins the one with which it has the most evidence. The evidence adds
// up as the sets grow, so that no single wrong link can turn a face over.
SignedSets ContractLinks(int count, std::vector<SignedLink> links) {
  SignedSets sets(count);
  for (SumLinks(links); !links.empty(); SumLinks(links)) {
    std::vector<const SignedLink*> strongest(count, nullptr);
    for (const SignedLink& link : links) {
      for (const int item : {link.a, link.b}) {
        if (strongest[item] == nullptr ||
            std::abs(link.weight) > std::abs(strongest[item]->weight)) {
          strongest[item] = &link;
        }
      }
    }
    for (const SignedLink* link : strongest) {
      if (link != nullptr) sets.Join(*link);
    }
    for (SignedLink& link : links) {
      const auto [a, sign_a] = sets.Find(link.a);
      const auto [b, sign_b] = sets.Find(link.b);
      link = {a, b, link.weight * sign_a * sign_b};
    }
  }
  return sets;
}

class CellClassifier {
 public:
  CellClassifier(const Tetrahedralisation& delaunay, std::span<const Surfel> surfels)
      : delaunay_(delaunay),
        surfels_(surfels),
        count_(static_cast<int>(surfels.size())),
        normals_(count_) {
    // Where the neighbours span no plane, the Voronoi cell's long axis stands for the normal.
    for (int vertex = 0; vertex < count_; ++vertex) {
      if (surfels[vertex].flat) normals_[vertex] = surfels[vertex].normal;
    }
    std::vector<double> farthest(count_, 0);
    ForCorners([&](int /*cell*/, int vertex, Vec3 to_centre) {
      if (surfels[vertex].flat || Dot(to_centre, to_centre) <= farthest[vertex]) return;
      farthest[vertex] = Dot(to_centre, to_centre);
      normals_[vertex] = Unit(to_centre);
    });
  }

  // Turns the normals outwards. The cells at the enclosing corners are outside.
  void OrientNormals() {
    const std::vector<SignedLink> links = PoleLinks();
    SignedSets sets = ContractLinks(count_, links);
    std::vector<double> outwardness(count_, 0);
    ForCorners([&](int cell, int vertex, Vec3 to_centre) {
      if (EnclosingCorners(cell) == 0) return;
      const auto [root, sign] = sets.Find(vertex);
      outwardness[root] += sign * Dot(normals_[vertex], Unit(to_centre));
    });
    std::vector<float> signs(count_);
    for (int vertex = 0; vertex < count_; ++vertex) {
      const auto [root, sign] = sets.Find(vertex);
      signs[vertex] = outwardness[root] < 0 ? -sign : sign;
    }
    // The first joins rested on one link each, so each vertex now follows the sum of all its own.
    for (int sweep = 0; sweep < kOrientation.sign_sweeps; ++sweep) {
      std::vector<float> sums(count_, 0);
      for (const auto [a, b, weight] : links) {
        sums[a] += weight * signs[b];
        sums[b] += weight * signs[a];
      }
      for (int vertex = 0; vertex < count_; ++vertex) signs[vertex] = sums[vertex] < 0 ? -1 : 1;
    }
    for (int vertex = 0; vertex < count_; ++vertex)
      normals_[vertex] = signs[vertex] * normals_[vertex];
  }

  // The surface of least area, less what the votes of the cells on each side are worth.
  std::vector<char> Classify() const {
    std::vector<float> votes(delaunay_.cells.size(), 0);  // For the outside.
    ForCorners([&](int cell, int vertex, Vec3 to_centre) {
      votes[cell] += static_cast<float>(Dot(normals_[vertex], Unit(to_centre)));
    });
    constexpr int kDecided = -1;
    std::vector<int> node_of(votes.size(), kDecided);
    std::vector<char> inside(votes.size());
    int count = 0;
    for (int cell = 0; cell < votes.size(); ++cell) {
      if (EnclosingCorners(cell) >= 3) votes[cell] = INFINITY;
      inside[cell] = static_cast<char>(votes[cell] < 0);
      // A knife edge looks like a sheet, and may vote for a cell that reaches out from it.
      const bool reaches_out = EnclosingCorners(cell) > 0;
      const double sureness = reaches_out ? votes[cell] / 3 : std::abs(votes[cell]) / 4;
      if (sureness < kOrientation.sure_vote) node_of[cell] = count++;
    }
    std::vector<CutNode> nodes(count);
    for (int index = 0; index < votes.size(); ++index) {
      if (node_of[index] == kDecided) continue;
      const Tetrahedron& cell = delaunay_.cells[index];
      CutNode& node = nodes[node_of[index]];
      double spacing = INFINITY;
      for (const int vertex : cell.corners) {
        if (vertex < count_) spacing = std::min(spacing, surfels_[vertex].spacing);
      }
      node.preference = votes[index] * static_cast<float>(kOrientation.vote_area * Square(spacing));
      for (int side = 0; side < 4; ++side) {
        const int other = cell.neighbours[side];
        node.neighbours[side] = node_of[other];
        node.weights[side] = FacetWeight(cell, side);
        if (node_of[other] == kDecided)
          node.preference += inside[other] != 0 ? -node.weights[side] : node.weights[side];
      }
    }
    const std::vector<char> cut = MinimumCut(std::move(nodes));
    for (size_t cell = 0; cell < votes.size(); ++cell) {
      if (node_of[cell] != kDecided) inside[cell] = cut[node_of[cell]];
    }
    return inside;
  }

 private:
  int EnclosingCorners(int cell) const {
    return static_cast<int>(std::ranges::count_if(delaunay_.cells[cell].corners,
                                                  [&](int vertex) { return vertex >= count_; }));
  }

  // Its area. One at an enclosing corner only closes the far side of an open scan, and counts as a
  // strip along its scanned side.
  float FacetWeight(const Tetrahedron& cell, int side) const {
    std::array<int, 3> ends{};
    for (int k = 0; k < 3; ++k) ends[k] = cell.corners[kFacetCorners[side][k]];
    std::ranges::sort(ends);
    const Vec3 base = delaunay_.vertices[ends[1]] - delaunay_.vertices[ends[0]];
    if (ends[2] >= count_)
      return static_cast<float>(kOrientation.far_height * surfels_[ends[0]].spacing * Norm(base));
    return static_cast<float>(
        Norm(Cross(base, delaunay_.vertices[ends[2]] - delaunay_.vertices[ends[0]])) / 2);
  }

  // Calls visit(cell, vertex, offset to the circumcentre) for each corner that is a surfel.
  template <class Visit>
  void ForCorners(Visit visit) const {
    for (int cell = 0; cell < delaunay_.cells.size(); ++cell) {
      const Vec3 centre = delaunay_.Circumcentre(delaunay_.cells[cell]);
      for (const int vertex : delaunay_.cells[cell].corners) {
        if (vertex < count_) visit(cell, vertex, centre - delaunay_.vertices[vertex]);
      }
    }
  }

  // Links each vertex to the other corners of its poles: the farthest cell on each side of it
  // (Amenta and Bern, 1999).
  std::vector<SignedLink> PoleLinks() const {
    std::vector<std::pair<double, int>> poles(2 * count_, {0, -1});
    ForCorners([&](int cell, int vertex, Vec3 to_centre) {
      const double height = Dot(to_centre, normals_[vertex]);
      auto& pole = poles[2 * vertex + (height < 0 ? 1 : 0)];
      pole = std::max(pole, {std::abs(height), cell});
    });
    std::vector<SignedLink> links;
    links.reserve(3 * poles.size());
    for (int pole = 0; pole < poles.size(); ++pole) {
      if (poles[pole].second < 0) continue;
      const Tetrahedron& cell = delaunay_.cells[poles[pole].second];
      const Vec3 centre = delaunay_.Circumcentre(cell);
      const auto side = [&](int vertex) {
        return Dot(normals_[vertex], Unit(centre - delaunay_.vertices[vertex]));
      };
      for (const int other : cell.corners) {
        if (other >= count_ || other == pole / 2) continue;
        links.push_back({pole / 2, other, static_cast<float>(side(pole / 2) * side(other))});
      }
    }
    return links;
  }

  const Tetrahedralisation& delaunay_;
  std::span<const Surfel> surfels_;
  int count_;
  std::vector<Vec3> normals_;
};

}  // namespace

std::vector<char> InsideCells(const Tetrahedralisation& delaunay, std::span<const Surfel> surfels) {
  CellClassifier classifier(delaunay, surfels);
  classifier.OrientNormals();
  return classifier.Classify();
}

}  // namespace skerry::solid
