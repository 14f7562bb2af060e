#include "core/fair/sequence.h"

#include <algorithm>
#include <cmath>

#include "core/cloud/errors.h"
#include "core/job/refusal.h"

namespace skerry::fairing {
namespace {

constexpr int kFewestInLoop = 3;
constexpr double kSamePlace = 1e-12;  // Of the cloud's size.

double EdgeLength(const Points& points, int from, int to) {
  return std::sqrt(SquaredDistance(points[from], points[to], points.dimension()));
}

// Whether the step from the last point to the first is like the steps near it.
bool EndsMeet(const Points& points) {
  const int last = points.size() - 1;
  const double gap = EdgeLength(points, 0, last);
  if (last < 7) return last >= kFewestInLoop && gap <= kSamePlace;
  double longest = 0;
  for (int step = 0; step < std::min(10, last / 3); ++step) {
    longest = std::max({longest, EdgeLength(points, step, step + 1),
                        EdgeLength(points, last - step, last - step - 1)});
  }
  return gap <= std::min(1.5 * longest, 0.4);
}

}  // namespace

absl::StatusOr<bool> DecideClosed(const Settings& settings, const CloudView& cloud,
                                  Remarks& remarks) {
  if (cloud.size() > kLongestSequence) {
    return Refusal(
        "The sequence has %d points, and the limit for fairing is %d. Split it, or fit "
        "a spline with skerry fit.",
        cloud.size(), kLongestSequence);
  }
  if (settings.closure == Closure::kOpen || settings.fix_ends) return false;
  if (settings.closure == Closure::kClosed) {
    if (ReadSequence(cloud, true).points.size() >= kFewestInLoop) return true;
    return Refusal("--closed yes needs at least %d distinct points. Drop it.", kFewestInLoop);
  }
  const bool closed = EndsMeet(ReadSequence(cloud, false).points);
  remarks.decisions.emplace_back("closed", closed ? "yes, as the ends meet (--closed no overrules)"
                                                  : "no (--closed yes joins the ends)");
  return closed;
}

Sequence ReadSequence(const CloudView& cloud, bool closed) {
  const Points rows = cloud.All();
  Sequence sequence{Points(rows.dimension()), std::vector<int>(rows.size(), 0), closed};
  int end = rows.size();
  while (closed && end > 1 && EdgeLength(rows, end - 1, 0) <= kSamePlace) --end;
  for (int row = 0, place = -1; row < end; ++row) {
    if (row == 0 || EdgeLength(rows, row, row - 1) > kSamePlace) {
      sequence.points.Append(rows[row]);
      ++place;
    }
    sequence.places[row] = place;
  }
  return sequence;
}

double DiscreteStrain(const Points& points, bool closed, std::span<const char> corners) {
  const int count = points.size();
  double strain = 0;
  double length_before = 0;
  for (int edge = closed ? -1 : 0; edge < count - (closed ? 0 : 1); ++edge) {
    const int before = Around(edge - 1, count);
    const int at = Around(edge, count);
    const int after = Around(edge + 1, count);
    const double length = EdgeLength(points, at, after);
    if (length > 0 && length_before > 0 &&
        (corners.empty() || (corners[before] == 0 && corners[at] == 0))) {
      const double scale = 1 / (length * length_before);
      double turn = 0;
      for (int k = 0; k < points.dimension(); ++k) {
        turn += Square(((points[after][k] - points[at][k]) * length_before -
                        (points[at][k] - points[before][k]) * length) *
                       scale);
      }
      strain += 2 * turn / (length + length_before);
    }
    length_before = length;
  }
  return strain;
}

void StepToChord(const Points& points, int index, int before, int after, double inset,
                 double* step) {
  const double* from = points[before];
  const double* to = points[after];
  double along = 0;
  for (int k = 0; k < points.dimension(); ++k) {
    along += (points[index][k] - from[k]) * (to[k] - from[k]);
  }
  const double squared_length = SquaredDistance(from, to, points.dimension());
  const double share =
      squared_length > 0 ? std::clamp(along / squared_length, inset, 1 - inset) : 0;
  for (int k = 0; k < points.dimension(); ++k) {
    step[k] = from[k] + share * (to[k] - from[k]) - points[index][k];
  }
}

void LimitMoves(const Points& original, double tolerance, Points& moved) {
  const int dimension = original.dimension();
  const double reach = tolerance * (1 - 1e-6);  // Room for rounding in the file's own frame.
  for (int i = 0; i < original.size(); ++i) {
    const double squared = SquaredDistance(moved[i], original[i], dimension);
    if (squared <= Square(reach)) continue;
    const double share = reach / std::sqrt(squared);
    for (int k = 0; k < dimension; ++k) {
      moved[i][k] = original[i][k] + share * (moved[i][k] - original[i][k]);
    }
  }
}

Member FairedMember(const Settings& settings, const Sequence& sequence, Points faired,
                    std::span<const char> corners) {
  const Points& original = sequence.points;
  const int count = original.size();
  if (settings.tolerance) LimitMoves(original, *settings.tolerance, faired);
  for (const int end : {0, count - 1}) {
    if (settings.fix_ends) std::copy_n(original[end], original.dimension(), faired[end]);
  }
  std::vector<double> moves;
  moves.reserve(sequence.places.size());
  for (const int place : sequence.places) {
    moves.push_back(std::sqrt(SquaredDistance(faired[place], original[place], faired.dimension())));
  }
  double length = sequence.closed ? EdgeLength(faired, count - 1, 0) : 0;
  for (int i = 1; i < count; ++i) length += EdgeLength(faired, i - 1, i);

  Member member;
  const Errors errors = SummariseErrors(moves);
  member.metrics = {{Objective::kError, errors.rms},
                    {Objective::kMaxError, errors.max},
                    {Objective::kSize, static_cast<double>(moves.size())},
                    {Objective::kLength, length},
                    {Objective::kStrain, DiscreteStrain(faired, sequence.closed, corners)}};
  member.points = faired.Rows(sequence.places);
  return member;
}

std::vector<Objective> SequenceObjectives() {
  return {Objective::kError, Objective::kMaxError, Objective::kLength, Objective::kStrain};
}

}  // namespace skerry::fairing
