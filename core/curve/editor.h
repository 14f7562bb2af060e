// The local search that makes the method memetic: it changes a fit's structure, refits, and keeps
// what pays.
#pragma once

#include "absl/functional/function_ref.h"
#include "core/curve/fit.h"
#include "core/curve/judge.h"
#include "core/curve/knot_edits.h"
#include "core/evolve/rng.h"

namespace skerry::curve_fit {

class Editor {
 public:
  // `problem` and `rng` must outlive the editor.
  Editor(const Problem& problem, Fit fit, const Style& style, Rng& rng);
  Editor(const Problem& problem, const Genome& genome, Rng& rng)
      : Editor(problem, Attach(problem, genome), genome.style, rng) {}

  const Fit& fit() const { return fit_; }
  Genome genome() const { return Detach(problem_, fit_, style_); }
  Totals totals() const { return Measure(problem_, style_, fit_); }
  // In the units of Descend.
  double work() const { return work_; }
  // How many structures have been fitted.
  int evaluations() const { return evaluations_; }

  // If set, Mutate and Cross keep the size, and a minimax fit goes as low as it can.
  void KeepSize(bool keep) { keeps_size_ = keep; }
  // Makes the curve heed more points. It can then no longer be inherited.
  void AddPoints(const Points& points) { AddSites(points, fit_); }

  // Refits the whole curve as it is built.
  void Polish(int steps);
  // Adds knots, in at most `rounds` batches, wherever the residuals show shape.
  void Grow(int rounds);
  // Adds knots until the tolerance is met. False if they do not help or the size limit is reached.
  bool Tighten();
  // Tries once to drop each knot, and then sharpens.
  void Prune();
  // Tries to make a corner of each sharp bend.
  void Sharpen();
  // Adds or drops the knots that seem best, whatever that costs.
  void Resize(int size);
  // Tries that many random changes.
  void Mutate(int count);
  // Tries that many stretches of the donor. Returns whether it took any.
  bool Cross(const Donor& donor, int count);

 private:
  using Edit = absl::FunctionRef<bool(double u, Fit& part)>;

  // Applies `edit` about `place`, refits there, and keeps the result if it is better or `forced`.
  bool Try(double place, Edit edit, bool forced = false, int reach = 3);
  bool Prefers(const Totals& before, const Totals& after) const;
  double Bar(const Totals& before, int change) const;
  double price() const { return Price(problem_, !fit_.curve.weights.empty()); }
  double level() const { return keeps_size_ ? 0 : Level(problem_); }
  bool TryCorner(double place, int replaced);
  // Inserts a knot at each of the `count` worst misfits that weigh more than `least`.
  bool InsertKnots(int count, double least);
  bool RemoveKnots(int count);
  void Refit(const Style& style, int steps, bool rough);

  const Problem& problem_;
  Style style_;
  Rng& rng_;
  Fit fit_;
  Totals totals_;  // Kept up to date for Prefers.
  bool keeps_size_ = false;
  double work_ = 0;
  int evaluations_ = 0;
};

}  // namespace skerry::curve_fit
