#include "core/solid/primitives/relations.h"

#include <algorithm>
#include <cmath>
#include <set>

#include "core/base/statistics.h"
#include "core/geometry/box.h"
#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/primitives/tangency.h"

namespace skerry::solid {
namespace {

struct RelationTuning {
  // Twice what a true relation of two equations exceeds once in 20,000, as a small face's fit is
  // less sure than its linearisation says.
  double chi_square = 40;
  // A face with fewer points is so unsure that it would pass that with many a size or place.
  size_t small_face = 100;
  double small_chi_square = 12;
  // A smooth border is seldom anything but tangent, and its points are the least sure of their
  // face.
  double tangent_chi_square = 100;
  // What is not even worth a test: in radians, or in normalised lengths.
  double farthest = 0.15;
  size_t contact_points = 6;  // Along a border. Contact along a circle takes up to four equations.
  // The limits of a proposed contact: in standard deviations, and in radians.
  double contact_gap = 5;
  double contact_twist = 0.06;
  double contact_rank = 0.08;  // The jump of curvature along a contact, as a share of that across.
  // In points. Around a corner the mesh has shorter borders between faces that touch only there.
  size_t sure_border = 30;
  int most_attempts = 8;
};
constexpr RelationTuning kRelation;

struct Proposal {
  FaceRelation relation;
  std::vector<Constraint> equations;
};

bool HasAxis(FaceKind kind) { return kind != FaceKind::kSphere && kind != FaceKind::kSpline; }
bool IsRound(FaceKind kind) { return kind != FaceKind::kPlane && kind != FaceKind::kSpline; }
bool HasOneRadius(FaceKind kind) { return IsRound(kind) && kind != FaceKind::kCone; }

class RelationFinder {
 public:
  RelationFinder(std::span<const SharedBorder> borders, double noise, RelationScope scope,
                 std::span<MeasuredSurface> surfaces)
      : borders_(borders),
        noise_(noise),
        scope_(scope),
        surfaces_(surfaces),
        fit_(surfaces, noise) {
    // Large faces come first, so that each class of faces is led by its best known.
    std::vector<double> weakness;
    for (const MeasuredSurface& measured : surfaces) {
      Box box;
      for (const Vec3 point : measured.points) box.Include(point);
      weakness.push_back(
          measured.points.empty() ? 0 : -Square(box.Diagonal()) * measured.points.size());
    }
    order_ = SortedIndices(weakness);
    std::erase_if(order_, [&](int surface) { return surfaces[surface].FreeNumbers() == 0; });
    for (auto& leaders : leaders_) leaders = Indices(static_cast<int>(surfaces.size()));
    for (const SharedBorder& border : borders) {
      if (!ProposeTangent(border).equations.empty())
        touching_.insert(std::minmax(border.first, border.second));
    }
  }

  RelationSummary Find() {
    // A small face may pass a test only once the relations around it have steadied it.
    for (int pass = 0; pass < 3; ++pass) {
      Stage([&] {
        JoinClasses(RelationKind::kParallel);
        FindSquares();
      });
      Stage([&] { JoinClasses(RelationKind::kCoaxial); });
      Stage([&] { FindTangents(pass == 0 ? kRelation.sure_border : 0); });
      // Sizes may agree by chance, so they wait until every tangent has been tried.
      if (pass == 0) continue;
      Stage([&] {
        JoinClasses(RelationKind::kCoplanar);
        JoinClasses(RelationKind::kEqualRadius);
      });
    }
    fit_.Polish();
    AlignParallels();
    // One that only seemed to follow from the others was never imposed, and may not hold.
    std::erase_if(relations_, [&](const FaceRelation& relation) {
      return relation.kind != RelationKind::kTangent &&
             !fit_.Hold(Propose(relation.kind, relation.first, relation.second).equations);
    });
    return {relations_, fit_.freedom()};
  }

 private:
  const Primitive& shape(int surface) const { return surfaces_[surface].surface.primitive(); }
  std::vector<int>& leaders(RelationKind kind) { return leaders_[static_cast<int>(kind)]; }
  bool InScope(int a, int b) const {
    return scope_ == RelationScope::kAll || touching_.contains(std::minmax(a, b));
  }

  // Runs the tests and refits. If the relations that passed spoil the fit together, the last one
  // imposed on the face that suffered most is barred, and the tests run again.
  template <class Tests>
  void Stage(Tests tests) {
    const auto before = std::pair(relations_, leaders_);
    for (int attempt = 0; attempt < kRelation.most_attempts; ++attempt) {
      imposed_.clear();
      tests();
      const std::optional<int> spoilt = fit_.Solve();
      if (!spoilt) return;
      std::tie(relations_, leaders_) = before;
      const auto last =
          std::find_if(imposed_.rbegin(), imposed_.rend(), [&](const FaceRelation& relation) {
            return relation.first == *spoilt || relation.second == *spoilt;
          });
      barred_.push_back(last == imposed_.rend() ? imposed_.back() : *last);
    }
  }

  void Accept(const Proposal& proposal) {
    const int count = fit_.equation_count();
    fit_.Impose(proposal.equations);
    if (fit_.equation_count() > count) imposed_.push_back(proposal.relation);
    relations_.push_back(proposal.relation);
  }

  bool Decided(const FaceRelation& relation) const {
    return std::ranges::count(relations_, relation) + std::ranges::count(barred_, relation) > 0;
  }

  // No equations if the relation makes no sense for the two.
  Proposal Propose(RelationKind kind, int first, int second) {
    if (kind == RelationKind::kCoaxial && shape(first).kind == FaceKind::kSphere)
      std::swap(first, second);
    const Primitive& a = shape(first);
    const Primitive& b = shape(second);
    const Vec3 x = Perpendicular(a.axis);
    const Vec3 y = Cross(a.axis, x);
    const Vec3 apart = b.origin - a.origin;
    const bool parallel =
        leaders(RelationKind::kParallel)[first] == leaders(RelationKind::kParallel)[second];
    const auto near = [](double amount) { return std::abs(amount) < kRelation.farthest; };
    std::vector<Vec3> directions;
    if (kind == RelationKind::kParallel && HasAxis(a.kind) && HasAxis(b.kind)) {
      if (near(Norm(Cross(a.axis, b.axis)))) directions = {x, y};
    } else if (kind == RelationKind::kSquare && HasAxis(a.kind) && HasAxis(b.kind)) {
      if (near(Dot(a.axis, b.axis))) directions = {x};
    } else if (kind == RelationKind::kCoaxial && IsRound(a.kind) && IsRound(b.kind)) {
      if (a.kind == FaceKind::kSphere) {
        if (near(Norm(apart))) directions = {x, y, a.axis};
      } else if ((parallel || b.kind == FaceKind::kSphere) &&
                 near(Norm(Rejection(apart, a.axis)))) {
        directions = {x, y};
      }
    } else if (kind == RelationKind::kCoplanar && a.kind == FaceKind::kPlane && b.kind == a.kind) {
      if (parallel && near(Dot(apart, a.axis))) directions = {x};
    } else if (kind == RelationKind::kEqualRadius && HasOneRadius(a.kind) && HasOneRadius(b.kind)) {
      if (near(a.radius / b.radius - 1)) directions = {x};
    }
    Proposal proposal{{kind, first, second}, {}};
    for (const Vec3 direction : directions)
      proposal.equations.push_back({proposal.relation, direction});
    return proposal;
  }

  Proposal ProposeTangent(const SharedBorder& border) const {
    const ImplicitSurface& a = surfaces_[border.first].surface;
    const ImplicitSurface& b = surfaces_[border.second].surface;
    const auto [first, second] = std::minmax(border.first, border.second);
    Proposal proposal{{RelationKind::kTangent, first, second}, {}};
    if (surfaces_[first].FreeNumbers() == 0 || surfaces_[second].FreeNumbers() == 0)
      return proposal;
    const std::vector<Vec3> starts = EvenSubset<Vec3>(border.points, kRelation.contact_points);
    for (const Vec3 start : starts) {
      const std::optional<Tangency> contact = FindTangency(a, b, start);
      if (contact && std::abs(contact->gap) < kRelation.contact_gap * noise_ &&
          contact->twist < kRelation.contact_twist &&
          contact->jump_along < kRelation.contact_rank * contact->curvature_jump) {
        proposal.equations.push_back({proposal.relation, contact->position});
      }
    }
    if (3 * proposal.equations.size() < 2 * starts.size()) proposal.equations.clear();
    return proposal;
  }

  // Each face that still leads a class of its own joins the stronger class that suits it best.
  void JoinClasses(RelationKind kind) {
    std::vector<int>& leader = leaders(kind);
    for (size_t rank = 1; rank < order_.size(); ++rank) {
      const int face = order_[rank];
      if (leader[face] != face) continue;
      Proposal best;
      const bool by_chance =
          kind != RelationKind::kParallel && surfaces_[face].points.size() < kRelation.small_face;
      double least = by_chance ? kRelation.small_chi_square : kRelation.chi_square;
      for (const int other : std::span(order_).first(rank)) {
        // Lines through one point need not be one line, so a sphere leads no class of axes.
        const bool sphere =
            kind == RelationKind::kCoaxial && shape(other).kind == FaceKind::kSphere;
        if (scope_ == RelationScope::kAll ? leader[other] != other && !sphere
                                          : !InScope(face, other))
          continue;
        Proposal proposal = Propose(kind, other, face);
        if (proposal.equations.empty() || Decided(proposal.relation)) continue;
        const double chi_square = fit_.ChiSquare(proposal.equations);
        if (sphere && shape(face).kind != FaceKind::kSphere) {
          if (chi_square < kRelation.chi_square) Accept(proposal);
        } else if (chi_square < least) {
          std::tie(least, best) = std::pair(chi_square, std::move(proposal));
        }
      }
      if (best.equations.empty()) continue;
      Accept(best);
      const int joined = leader[best.relation.first + best.relation.second - face];
      std::ranges::replace(leader, face, joined);
    }
  }

  void FindSquares() {
    const std::vector<int>& leader = leaders(RelationKind::kParallel);
    for (size_t rank = 1; rank < order_.size(); ++rank) {
      const int face = order_[rank];
      for (const int other : std::span(order_).first(rank)) {
        const bool leaders = leader[face] == face && leader[other] == other;
        if (scope_ == RelationScope::kAll ? !leaders : !InScope(face, other)) continue;
        Test(Propose(RelationKind::kSquare, other, face), kRelation.chi_square);
      }
    }
  }

  void FindTangents(size_t shortest) {
    for (const SharedBorder& border : borders_) {
      if (border.points.size() >= shortest)
        Test(ProposeTangent(border), kRelation.tangent_chi_square);
    }
  }

  void Test(const Proposal& proposal, double bar) {
    if (!proposal.equations.empty() && !Decided(proposal.relation) &&
        fit_.ChiSquare(proposal.equations) < bar) {
      Accept(proposal);
    }
  }

  // CAD programs take axes as parallel only if they agree to the last digits.
  void AlignParallels() {
    const std::vector<int>& leader = leaders(RelationKind::kParallel);
    for (const int face : order_) {
      if (leader[face] == face) continue;
      Primitive aligned = shape(face);
      const Vec3 axis = shape(leader[face]).axis;
      aligned.axis = Dot(aligned.axis, axis) < 0 ? -axis : axis;
      surfaces_[face].surface = {aligned, surfaces_[face].surface.reversed()};
    }
  }

  std::span<const SharedBorder> borders_;
  double noise_;
  RelationScope scope_;
  std::span<MeasuredSurface> surfaces_;
  JointFit fit_;
  std::vector<int> order_;
  std::array<std::vector<int>, 6> leaders_;  // By kind of relation: the head of each face's class.
  std::set<std::pair<int, int>> touching_;
  std::vector<FaceRelation> relations_;
  std::vector<FaceRelation> imposed_;  // Those of this stage that added an equation.
  std::vector<FaceRelation> barred_;
};

}  // namespace

RelationSummary ImposeRelations(std::span<const SharedBorder> borders, double noise,
                                RelationScope scope, std::span<MeasuredSurface> surfaces) {
  return RelationFinder(borders, noise, scope, surfaces).Find();
}

}  // namespace skerry::solid
