#include "core/curve/editor.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "core/base/parallel.h"
#include "core/base/statistics.h"
#include "core/curve/descent.h"
#include "core/curve/excerpt.h"
#include "core/curve/hints.h"

namespace skerry::curve_fit {
namespace {

constexpr int kSquaresSteps = 7;
constexpr int kMinimaxSteps = 14;
constexpr int kSpliceReach = 5;

constexpr double kSharpTurn = 2.5;

std::vector<int> HeaviestFirst(const Hints& hints) {
  std::vector<int> order = SortedIndices(hints.weights);
  std::reverse(order.begin(), order.end());
  return order;
}

double Draw(const Hints& hints, Rng& rng) {
  return hints.places.empty() ? rng.Uniform() : hints.places[rng.Weighted(hints.weights)];
}

}  // namespace

Editor::Editor(const Problem& problem, Fit fit, const Style& style, Rng& rng)
    : problem_(problem),
      style_(style),
      rng_(rng),
      fit_(std::move(fit)),
      totals_(totals()),
      work_(problem.sample.size()) {}

void Editor::Refit(const Style& style, int steps, bool rough) {
  work_ +=
      Descend(problem_, {.style = style, .steps = steps, .level = level(), .rough = rough}, fit_);
  totals_ = totals();
  ++evaluations_;
}

void Editor::Polish(int steps) {
  if (!style_.minimax) return Refit(style_, steps, false);
  const Fit before = fit_;
  const Totals totals_before = totals();
  Refit(style_, 2 * steps, false);
  // The descent sees no detours, kinks or inflections.
  const bool blemished = Bulk(problem_, totals_) > Bulk(problem_, totals_before) &&
                         totals_before.worst <= Level(problem_);
  if (totals_.worst <= totals_before.worst && !blemished) return;
  fit_ = before;
  totals_ = totals_before;
}

bool Editor::InsertKnots(int count, double least) {
  const Hints hints = Misfits(fit_, style_.minimax);
  const KnotVector& basis = fit_.curve.knots;
  const std::vector<double> breaks = basis.Breaks();
  std::vector<double> knots = basis.knots();
  count = std::min(count, problem_.most - fit_.curve.size());
  for (const int piece : HeaviestFirst(hints)) {
    if (count <= 0 || hints.weights[piece] <= least) break;
    if (breaks[piece + 1] - breaks[piece] < 1e-7) continue;
    knots.push_back(hints.places[piece] - fit_.seam);
    --count;
  }
  if (knots.size() == basis.knots().size()) return false;
  std::sort(knots.begin(), knots.end());
  Reknot(std::move(knots), fit_);
  return true;
}

bool Editor::RemoveKnots(int count) {
  const Hints idle = IdleKnots(fit_);
  const KnotVector& basis = fit_.curve.knots;
  const std::vector<double> breaks = basis.Breaks();
  std::vector<double> knots = basis.knots();
  std::vector<char> barred(breaks.size() + 1, 0);  // The neighbours of those that go must stay.
  for (const int hint : HeaviestFirst(idle)) {
    const int at = basis.closed() ? hint : hint + 1;
    if (at == 0 || barred[at] != 0) continue;
    if (count-- == 0) break;
    barred[at - 1] = barred[at + 1] = 1;
    knots.erase(std::ranges::lower_bound(knots, breaks[at]));
  }
  if (knots.size() == basis.knots().size()) return false;
  Reknot(std::move(knots), fit_);
  return true;
}

void Editor::Grow(int rounds) {
  // Pruning will make better use of these knots, so they need not earn their full price yet.
  const auto surprise = [&] { return Surprise(problem_, totals_, price() / 3); };
  for (int round = 0; round < rounds && !TaskCancelled(); ++round) {
    const double variance = Variance(problem_, totals_);
    if (variance * problem_.freedom < Square(0.7 * problem_.floor)) break;
    const double unit = std::max(Square(problem_.noise), variance / 4);
    const Fit before = fit_;
    const double surprise_before = surprise();
    if (!InsertKnots(2 + totals_.size / 2, unit * (3 * problem_.freedom + 1.5 * price()))) break;
    Refit(style_, 3, true);
    if (surprise() < surprise_before) continue;
    fit_ = before;
    totals_ = totals();
    break;
  }
}

bool Editor::Tighten() {
  constexpr int kPatience = 6;
  const double level = Level(problem_);
  Polish(4);
  Fit best = fit_;
  double least = totals_.worst;
  for (int stalls = 0; least > level && stalls < kPatience && !TaskCancelled(); ++stalls) {
    if (!InsertKnots(2 + totals_.size / 2, Square(std::max(level, totals_.worst / 4)))) break;
    Refit({}, 3, true);
    Polish(3);
    if (totals_.worst < 0.9 * least) stalls = -1;
    if (totals_.worst >= least) continue;
    least = totals_.worst;
    best = fit_;
  }
  fit_ = std::move(best);
  totals_ = totals();
  return least <= level;
}

bool Editor::TryCorner(double place, int replaced) {
  return Try(place, [&](double u, Fit& part) { return MakeCorner(u, replaced, part); });
}

void Editor::Prune() {
  const Hints idle = IdleKnots(fit_);
  for (const int knot : HeaviestFirst(idle)) {
    Try(idle.places[knot], [&](double u, Fit& part) { return DropKnot(u, rng_, part); });
  }
  Sharpen();
}

void Editor::Sharpen() {
  const Hints bends = SharpBends(fit_);
  for (const int bend : HeaviestFirst(bends)) {
    if (bends.weights[bend] < kSharpTurn) break;
    for (int replaced = problem_.degree + 1; replaced >= 1; --replaced) {
      if (TryCorner(bends.places[bend], replaced)) break;
    }
  }
}

void Editor::Resize(int size) {
  const auto add = [&](double u, Fit& part) { return AddKnot(u, rng_, part); };
  const auto drop = [&](double u, Fit& part) { return DropKnot(u, rng_, part); };
  const auto change_in_bulk = [&] {
    const int count = std::min(std::abs(size - totals_.size), 2 + totals_.size / 5);
    return count > 3 && (size > totals_.size ? InsertKnots(count, -1) : RemoveKnots(count));
  };
  while (!TaskCancelled() && change_in_bulk())
    Refit({false, style_.stiffness, style_.tension}, 4, true);
  for (int failures = 0; totals_.size != size && failures < 50 && !TaskCancelled();) {
    const bool grows = totals_.size < size;
    Hints hints = grows ? Misfits(fit_, style_.minimax) : IdleKnots(fit_);
    if (grows) {
      for (double& weight : hints.weights) weight *= weight;
    }
    const double place = failures < 5 ? Draw(hints, rng_) : rng_.Uniform();
    if (!Try(place, grows ? Edit(add) : Edit(drop), /*forced=*/true)) ++failures;
  }
}

void Editor::Mutate(int count) {
  Hints misfits = Misfits(fit_, style_.minimax);
  Hints idle = IdleKnots(fit_);
  const Hints bends = SharpBends(fit_);
  const double worst = *std::ranges::max_element(misfits.weights) + 1e-300;
  for (double& weight : misfits.weights)
    weight = std::pow(weight / worst, style_.minimax ? 4 : 1.5);
  for (double& weight : idle.weights) weight = std::pow(weight, 0.25);
  const bool sharp =
      !bends.weights.empty() && *std::ranges::max_element(bends.weights) > kSharpTurn;
  const double resizes = keeps_size_ ? 0 : 1;
  const std::array<double, 5> odds = {resizes * (style_.minimax ? 5 : 3),
                                      resizes * (style_.minimax ? 0 : 2), 2, 2, sharp ? 1.5 : 0.2};
  static constexpr std::array kEdits = {DropKnot, AddKnot, FetchKnot, ScatterKnots};
  for (int i = 0; i < count; ++i) {
    const int kind = rng_.Weighted(odds);
    if (kind == kEdits.size()) {
      TryCorner(Draw(bends, rng_),
                std::max(0, problem_.degree + (keeps_size_ ? 0 : 1 - rng_.Below(4))));
    } else {
      Try(Draw(kEdits[kind] == DropKnot ? idle : misfits, rng_),
          [&](double u, Fit& part) { return kEdits[kind](u, rng_, part); });
    }
  }
}

bool Editor::Cross(const Donor& donor, int count) {
  const double mean_square = totals_.squares / problem_.sample.size();
  const double knot_squares = keeps_size_      ? mean_square
                              : style_.minimax ? 10 * totals_.squares / totals_.size
                                               : 2 * price() * Variance(problem_, totals_);
  const auto splice = [&](double u, Fit& part) {
    return SpliceKnots(donor, u, knot_squares, rng_, part);
  };
  bool took = false;
  for (int i = 0; i < count; ++i) {
    const std::vector<double> breaks = fit_.curve.knots.Breaks();
    const double place = breaks[rng_.Below(static_cast<int>(breaks.size()))] + fit_.seam;
    took |= Try(place, splice, /*forced=*/false, kSpliceReach);
  }
  return took;
}

bool Editor::Try(double place, Edit edit, bool forced, int reach) {
  if (TaskCancelled()) return false;
  Excerpt excerpt(fit_, place, reach);
  Fit& part = excerpt.fit();
  const Totals before = Measure(problem_, style_, part);
  work_ += 0.05 * fit_.sites.size() + 0.3 * part.sites.size() + 30 * before.size;
  if (!edit(excerpt.centre(), part)) return false;
  const int change = part.curve.size() - before.size;
  if (!forced && change != 0 && (keeps_size_ || totals_.size + change > problem_.most))
    return false;
  Descent descent{style_, style_.minimax ? kMinimaxSteps : kSquaresSteps, change < 0 ? level() : 0};
  descent.rough = true;
  if (forced) {
    descent.steps /= 2;
  } else {
    descent.bar = Bar(before, change);
  }
  work_ += Descend(problem_, descent, part);
  ++evaluations_;
  const Totals after = Measure(problem_, style_, part);
  if (!forced && !Prefers(before, after)) return false;
  excerpt.Commit(fit_);
  totals_ = totals_.Replacing(before, after);
  return true;
}

// What a stretch whose size has changed by `change` must roughly get down to, to be preferred.
double Editor::Bar(const Totals& before, int change) const {
  if (style_.minimax) return std::max(level(), change < 0 ? 0 : before.worst);
  const double spare = Square(problem_.floor) * problem_.sample.size() - totals_.squares;
  const double nats = 4 + std::max(0, -change) * (price() + 1.5) + 2 * price() * before.bends.kinks;
  return before.squares + before.penalty + std::max(0.0, spare) +
         2 * nats * Variance(problem_, totals_);
}

bool Editor::Prefers(const Totals& before, const Totals& after) const {
  if (!style_.minimax) {
    return Surprise(problem_, totals_.Replacing(before, after), price()) <
           Surprise(problem_, totals_, price());
  }
  const double growth = Bulk(problem_, totals_.Replacing(before, after)) - Bulk(problem_, totals_);
  if (growth < 0)
    return after.worst <= std::max(Level(problem_), after.size < before.size ? 0 : before.worst);
  if (before.worst > level())
    return after.worst < before.worst && growth <= after.size - before.size;
  return growth == 0 && after.worst <= level() && after.fourths < before.fourths;
}

}  // namespace skerry::curve_fit
