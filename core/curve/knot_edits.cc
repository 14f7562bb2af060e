#include "core/curve/knot_edits.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/curve/excerpt.h"

namespace skerry::curve_fit {
namespace {

constexpr double kNarrowestRoom = 1e-7;

// A knot vector under change, of which knots first..last are free.
struct KnotList {
  explicit KnotList(const Fit& fit)
      : knots(fit.curve.knots.knots()), first(fit.FirstFreeKnot()), last(fit.LastFreeKnot()) {}

  bool empty() const { return last < first; }
  bool IsSimple(int i) const {
    return i >= first && i <= last && knots[i - 1] < knots[i] && knots[i] < knots[i + 1];
  }

  // The free knot, or the first held one, that is next above `u`.
  int Above(double u) const {
    return std::upper_bound(&knots[first], &knots[last + 1], u) - knots.data();
  }
  int Nearest(double u) const {
    const int above = Above(u);
    if (above == first) return first;
    return above > last || u - knots[above - 1] < knots[above] - u ? above - 1 : above;
  }

  // A run of up to `count` simple knots about the simple knot `i`, as [begin, end).
  std::pair<int, int> Run(int i, int count, Rng& rng) const {
    std::pair run(i, i + 1);
    for (int added = 1; added < count; ++added) {
      if (IsSimple(run.first - 1) && (!IsSimple(run.second) || rng.Chance(0.5))) {
        --run.first;
      } else if (IsSimple(run.second)) {
        ++run.second;
      }
    }
    return run;
  }

  void Replace(int begin, int end, const std::vector<double>& others) {
    knots.insert(knots.erase(knots.begin() + begin, knots.begin() + end), others.begin(),
                 others.end());
    last += static_cast<int>(others.size()) - (end - begin);
  }

  // Gives the run `change` more knots, spread as its own were.
  void Respace(std::pair<int, int> run, int change) {
    const int spans = run.second - run.first + 1;
    std::vector<double> others;
    for (int i = 1; i < spans + change; ++i) {
      const double place = static_cast<double>(i) * spans / (spans + change);
      const double* ends = &knots[run.first - 1 + static_cast<int>(place)];
      others.push_back(std::lerp(ends[0], ends[1], place - std::floor(place)));
    }
    Replace(run.first, run.second, others);
  }

  // Inserts `count` equal knots near `u`, keeping `margin` of their span clear on either side.
  bool Insert(double u, int count, double margin) {
    const int above = Above(u);
    const double room = knots[above] - knots[above - 1];
    if (room < kNarrowestRoom) return false;
    u = std::clamp(u, knots[above - 1] + margin * room, knots[above] - margin * room);
    Replace(above, above, std::vector<double>(count, u));
    return true;
  }

  std::vector<double> knots;
  int first;
  int last;
};

// Maps a stretch of one curve's parameter linearly onto another's.
struct ParameterMap {
  double from = 0;
  double to = 0;
  double slope = 0;

  double Forward(double u) const { return to + slope * (u - from); }
  double Back(double v) const { return from + (v - to) / slope; }
};

// What the donor makes of the points that a fit has between two parameters.
struct DonorView {
  ParameterMap map;
  std::vector<std::pair<int, double>> feet;  // Sites of the fit, and their unwrapped parameters.
  double saving = 0;                         // In squared distances.
};

DonorView ViewDonor(const Donor& donor, const Fit& fit, double low, double high) {
  DonorView view;
  for (int i = 0; i < fit.sites.size(); ++i) {
    const Site& site = fit.sites[i];
    if (site.guard() || site.u <= low || site.u >= high) continue;
    const Site& theirs = donor.sites[site.index];
    const double before = view.feet.empty() ? theirs.u : view.feet.back().second;
    view.feet.emplace_back(i,
                           theirs.u - (donor.curve.closed() ? std::round(theirs.u - before) : 0));
    view.saving += site.squared_distance - theirs.squared_distance;
  }
  if (view.feet.size() < 2) return view;
  const auto [start, end] = std::ranges::minmax(
      view.feet, {}, [&](const std::pair<int, double>& foot) { return fit.sites[foot.first].u; });
  const double width = fit.sites[end.first].u - fit.sites[start.first].u;
  if (2 * width < high - low) return view;
  view.map = {fit.sites[start.first].u, start.second, (end.second - start.second) / width};
  return view;
}

std::vector<double> DonorKnots(const Curve& donor, const ParameterMap& map, double low,
                               double high) {
  const KnotVector& basis = donor.knots;
  const double margin = 0.01 * (high - low);
  const int laps = donor.closed() ? 2 : 0;
  std::vector<double> knots;
  for (int lap = -laps; lap <= laps; ++lap) {
    for (int i = basis.degree() + (donor.closed() ? 0 : 1); i < basis.count(); ++i) {
      const double u = map.Back(basis.knots()[i] + lap);
      if (u > low + margin && u < high - margin) knots.push_back(u);
    }
  }
  std::sort(knots.begin(), knots.end());
  return knots;
}

// A smooth curve can only turn at once by coming to a halt, with control points that coincide. A
// corner has no need to, so those beside control point `corner` move off along their edges.
void Unstall(int corner, Fit& fit) {
  Curve& curve = fit.curve;
  const int dimension = curve.dimension();
  for (const int side : {-1, 1}) {
    if (!curve.closed() && (corner + 2 * side < 0 || corner + 2 * side >= curve.size())) continue;
    const auto at = [&](int steps) {
      return (corner + steps * side + curve.size()) % curve.size();
    };
    if (at(1) < fit.FirstFreeControl() || at(1) > fit.LastFreeControl()) continue;
    const double* from = curve.control[at(0)];
    const double* to = curve.control[at(2)];
    double* between = curve.control[at(1)];
    if (SquaredDistance(from, between, dimension) > 0.01 * SquaredDistance(from, to, dimension))
      continue;
    for (int k = 0; k < dimension; ++k) between[k] = std::lerp(from[k], to[k], 0.3);
  }
}

}  // namespace

bool AddKnot(double u, Rng& rng, Fit& fit) {
  KnotList list(fit);
  if (!list.empty() && list.IsSimple(list.Nearest(u)) && rng.Chance(0.5)) {
    list.Respace(list.Run(list.Nearest(u), 1 + rng.Below(3), rng), 1);
  } else if (!list.Insert(u, 1, 0.15)) {
    return false;
  }
  Reknot(std::move(list.knots), fit);
  return true;
}

bool DropKnot(double u, Rng& rng, Fit& fit) {
  KnotList list(fit);
  if (list.empty() || fit.curve.size() <= fit.curve.knots.degree() + 1) return false;
  const int knot = list.Nearest(u);
  if (list.IsSimple(knot)) {
    list.Respace(list.Run(knot, 1 + rng.Below(4), rng), -1);
  } else {
    list.Replace(knot, knot + 1, {});
  }
  Reknot(std::move(list.knots), fit);
  return true;
}

bool FetchKnot(double u, Rng& rng, Fit& fit) {
  KnotList list(fit);
  if (list.empty()) return false;
  const int knot = std::clamp(list.Above(u) - 3 + rng.Below(6), list.first, list.last);
  list.Replace(knot, knot + 1, {});
  if (!list.Insert(u, 1, 0.1)) return false;
  Reknot(std::move(list.knots), fit);
  return true;
}

bool ScatterKnots(double u, Rng& rng, Fit& fit) {
  KnotList list(fit);
  if (list.empty() || !list.IsSimple(list.Nearest(u))) return false;
  const auto [begin, end] = list.Run(list.Nearest(u), 1 + rng.Below(3), rng);
  for (int i = begin; i < end; ++i) {
    const double share = (i - begin + 1 + rng.Uniform(-0.45, 0.45)) / (end - begin + 1);
    list.knots[i] = std::lerp(list.knots[begin - 1], list.knots[end], share);
  }
  Reknot(std::move(list.knots), fit);
  return true;
}

bool MakeCorner(double u, int replaced, Fit& fit) {
  const int degree = fit.curve.knots.degree();
  KnotList list(fit);
  if (degree == 1 || fit.curve.size() - replaced < 1) return false;
  // A bend that lies on a knot is just where the corner belongs.
  const bool on_knot = !list.empty() && std::abs(list.knots[list.Nearest(u)] - u) < kNarrowestRoom;
  for (int i = 0; i < replaced; ++i) {
    if (list.empty()) return false;
    const int knot = list.Nearest(u);
    list.Replace(knot, knot + 1, {});
  }
  const int corner = list.Above(u) - 1;
  if (!list.Insert(u, degree, on_knot && replaced > 0 ? 1e-3 : 0.05)) return false;
  Reknot(std::move(list.knots), fit);
  Unstall(corner, fit);
  return true;
}

Donor::Donor(const Fit& fit) : curve(fit.curve), sites(fit.sites.size()) {
  for (const Site& site : fit.sites) {
    if (!site.guard()) sites[site.index] = site;
  }
}

bool SpliceKnots(const Donor& donor, double u, double knot_squares, Rng& rng, Fit& fit) {
  KnotList list(fit);
  const int begin = std::max(list.first, list.Above(u) - 1 - rng.Below(5));
  const int end = std::min(list.last + 1, list.Above(u) + 1 + rng.Below(5));
  const double low = list.knots[begin - 1];
  const double high = list.knots[end];
  const DonorView view = ViewDonor(donor, fit, low, high);
  if (std::abs(view.map.slope) < 0.2 || std::abs(view.map.slope) > 5) return false;
  const std::vector<double> theirs = DonorKnots(donor.curve, view.map, low, high);
  const int fewer = end - begin - static_cast<int>(theirs.size());
  if (view.saving + (fewer - 0.05) * knot_squares <= 0 ||
      fit.curve.size() - fewer <= fit.curve.knots.degree()) {
    return false;
  }
  list.Replace(begin, end, theirs);
  const auto shape = [&](double at, double* point) {
    const bool inside = at > low && at < high;
    Evaluate(inside ? donor.curve : fit.curve, inside ? view.map.Forward(at) : at, point);
  };
  Reknot(std::move(list.knots), shape, fit);
  for (const auto& [site, foot] : view.feet) {
    const double mapped = view.map.Back(foot);
    if (mapped > low && mapped < high) fit.sites[site].u = mapped;
  }
  return true;
}

}  // namespace skerry::curve_fit
