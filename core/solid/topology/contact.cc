#include "core/solid/topology/contact.h"

#include <algorithm>
#include <cmath>

#include "core/solid/primitives/primitive_fit.h"
#include "core/solid/primitives/tangency.h"

namespace skerry::solid {
namespace {

struct ContactTuning {
  size_t probes = 7;
  double smooth_cosine = 0.975;  // 13 degrees.
  // Primitives count as tangent within this gap, in standard deviations, and twist, in radians.
  double tangent_gap = 0.8;
  double tangent_twist = 0.005;
  double tangent_reach = 6;  // From the guide, in its reaches, beyond the band that both fit.
  // Against 1 for the distance from a surface.
  double locus_weight = 0.1;
  // The damping of steps. Along a guide it holds still whatever the surfaces barely fix.
  double damping = 1e-6;
  double guided_damping = 2e-2;
  int most_steps = 30;
  int guided_steps = 8;
};
constexpr ContactTuning kContact;

bool IsSpline(const ImplicitSurface* surface) { return surface->kind() == FaceKind::kSpline; }

std::optional<LineOrCircle> FindLocus(const ImplicitSurface& a, const ImplicitSurface& b,
                                      const Guide& probes, double noise) {
  std::vector<Tangency> found;
  for (const auto& [start, reach] : probes) {
    const std::optional<Tangency> touch = FindTangency(a, b, start);
    if (!touch) continue;
    const double band = std::sqrt(2 * kFitWidth * noise / touch->curvature_jump);
    if (std::abs(touch->gap) < kContact.tangent_gap * noise &&
        touch->twist < kContact.tangent_twist &&
        Norm(touch->position - start) < kContact.tangent_reach * reach + band) {
      found.push_back(*touch);
    }
  }
  if (2 * found.size() <= probes.size()) return std::nullopt;
  // Three points far apart, around the one where the surfaces differ most. A short border does not
  // have them, but the contact goes on beyond its ends.
  const Tangency best = std::ranges::max(found, {}, &Tangency::curvature_jump);
  const double step = std::min(0.2 / best.curvature_jump, 0.02);
  for (const double sign : {-1, 1}) {
    if (const auto touch = FindTangency(a, b, best.position + sign * step * best.along)) {
      found.push_back(*touch);
    }
  }
  std::erase_if(found,
                [&](const Tangency& one) { return one.curvature_jump < best.curvature_jump / 4; });
  const auto farthest = [&](auto distance) {
    return std::ranges::max(found, {}, [&](const Tangency& one) { return distance(one.position); })
        .position;
  };
  const Vec3 first = farthest([&](Vec3 p) { return Norm(p - best.position); });
  const Vec3 last = farthest([&](Vec3 p) { return Norm(p - first); });
  const Vec3 middle = farthest([&](Vec3 p) { return Norm(p - first) * Norm(p - last); });
  if (std::min(Norm(middle - first), Norm(middle - last)) < step / 4) return std::nullopt;
  constexpr double kStraight = 1e-4;  // A sagitta, as a share of the chord.
  return LineOrCircle::Through(first, middle, last, kStraight * Norm(last - first));
}

// Damped Gauss-Newton steps towards the surfaces, and the loci of the tangent contacts.
Meeting Converge(std::span<const ImplicitSurface* const> surfaces,
                 std::span<const Contact> contacts, Vec3 start) {
  constexpr double kLongestStep = 0.05;
  const bool guided = std::ranges::any_of(contacts, &Contact::FollowsGuide);
  const double settled = guided ? 1e-7 : 1e-13;
  Meeting meeting{start};
  for (int count = guided ? kContact.guided_steps : kContact.most_steps;; --count) {
    std::array<PrimitiveStep, 7> matrix{};
    PrimitiveStep step{};
    const auto add = [&](Vec3 direction, double distance, double weight) {
      const std::array row = {direction.x, direction.y, direction.z};
      for (int i = 0; i < 3; ++i) {
        step[i] -= weight * row[i] * distance;
        for (int j = 0; j <= i; ++j) matrix[i][j] += weight * row[i] * row[j];
      }
    };
    meeting.gap = 0;
    for (const ImplicitSurface* surface : surfaces) {
      const auto [distance, normal] = surface->Offset(meeting.position);
      add(normal, distance, 1);
      meeting.gap = std::max(meeting.gap, std::abs(distance));
    }
    meeting.misfit = meeting.gap;
    for (const Contact& contact : contacts) {
      if (contact.kind != Contact::Kind::kTangent) continue;
      const Vec3 offset = meeting.position - contact.locus.Foot(meeting.position);
      const Vec3 along = contact.locus.TangentAt(meeting.position);
      for (const Vec3 across : {Perpendicular(along), Cross(along, Perpendicular(along))}) {
        add(across, Dot(offset, across), kContact.locus_weight);
      }
      meeting.misfit = std::max(meeting.misfit, Norm(offset));
    }
    for (int i = 0; i < 3; ++i) matrix[i][i] += guided ? kContact.guided_damping : kContact.damping;
    if (count == 0 || !SolveSmall(3, matrix, step)) return meeting;
    const Vec3 move = Vec3::Load(step.data());
    if (Norm(move) < settled) return meeting;
    meeting.position += std::min(1.0, kLongestStep / Norm(move)) * move;
  }
}

}  // namespace

LineOrCircle LineOrCircle::Through(Vec3 a, Vec3 b, Vec3 c, double tolerance) {
  const Vec3 p = b - a;
  const Vec3 q = c - a;
  const Vec3 normal = Cross(p, q);
  if (Norm(normal) <= tolerance * Norm(q)) return {a, Unit(q)};
  const Vec3 offset = (0.5 / Dot(normal, normal)) * Cross(Dot(p, p) * q - Dot(q, q) * p, normal);
  return {a + offset, Unit(normal), Norm(offset)};
}

Vec3 LineOrCircle::Foot(Vec3 point) const {
  if (radius == 0) return origin + Dot(point - origin, axis) * axis;
  return origin + radius * Unit(Rejection(point - origin, axis));
}

Vec3 LineOrCircle::TangentAt(Vec3 point) const {
  return radius == 0 ? axis : Unit(Cross(axis, point - origin));
}

Contact ClassifyContact(const ImplicitSurface* left, const ImplicitSurface* right,
                        const Guide& guide, double noise) {
  if (left == nullptr || right == nullptr) return {Contact::Kind::kRim, left, right, {}};
  const Guide probes = EvenSubset<GuidePoint>(guide, kContact.probes);
  if (IsSpline(left) || IsSpline(right)) {
    const auto smooth = std::ranges::count_if(probes, [&](const GuidePoint& probe) {
      return Dot(left->Offset(probe.position).normal, right->Offset(probe.position).normal) >
             kContact.smooth_cosine;
    });
    if (2 * smooth > probes.size()) return {Contact::Kind::kSmooth, left, right, {}};
  } else if (const std::optional<LineOrCircle> locus = FindLocus(*left, *right, probes, noise)) {
    return {Contact::Kind::kTangent, left, right, *locus};
  }
  return {Contact::Kind::kCrossing, left, right, {}};
}

Meeting Meet(std::span<const Contact> contacts, Vec3 start) {
  std::vector<const ImplicitSurface*> surfaces;
  std::vector<const ImplicitSurface*> followers;
  for (const Contact& contact : contacts) {
    for (const ImplicitSurface* surface : {contact.left, contact.right}) {
      if (surface == nullptr) continue;
      if (std::ranges::count(surfaces, surface) == 0) surfaces.push_back(surface);
      if (contact.kind == Contact::Kind::kSmooth && IsSpline(surface)) followers.push_back(surface);
    }
  }
  const Meeting meeting = Converge(surfaces, contacts, start);
  // The primitives cannot give way, so the last word is theirs.
  std::vector<const ImplicitSurface*> leaders = surfaces;
  std::erase_if(leaders, [&](auto* surface) { return std::ranges::count(followers, surface) > 0; });
  return followers.empty() || leaders.empty() ? meeting
                                              : Converge(leaders, contacts, meeting.position);
}

double GapAt(const Contact& contact, Vec3 point) {
  double gap = 0;
  for (const ImplicitSurface* surface : {contact.left, contact.right}) {
    if (surface != nullptr) gap = std::max(gap, std::abs(surface->Offset(point).distance));
  }
  return gap;
}

}  // namespace skerry::solid
