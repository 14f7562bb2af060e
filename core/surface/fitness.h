// How the search judges a surface, on the sample.
#pragma once

#include <memory>
#include <tuple>

#include "core/evolve/population.h"
#include "core/job/settings.h"
#include "core/surface/inner_fit.h"
#include "core/surface/knot_advice.h"
#include "core/surface/plan.h"

namespace skerry {

enum class SurfaceMove { kPolish, kGrow, kShrink, kShift, kSpread, kSplice, kSmooth };

struct SurfaceGenome {
  Patch patch;
  FitQuality quality;
  int seed = 0;  // Of the plan's seeds, the one that it descends from.
  // The move that made it better than its parent, until that move has been tried on it too.
  std::optional<SurfaceMove> streak;

  // Kept within an epoch only, and found again when needed.
  std::shared_ptr<const SurfaceFeet> feet;
  std::shared_ptr<const KnotAdvice> advice;

  auto Fields() { return std::tie(patch, quality, seed, streak); }
};

using SurfaceIndividual = Individual<SurfaceGenome>;

// Whether the job is about the largest error more than the RMS.
bool IsMinimax(const Settings& settings);

// Sets what the job decides of an inner fit.
void SuitToJob(const Settings& settings, const SurfacePlan& plan, InnerFitOptions& options);

// Lower is better, and a difference of 0.01 is about 1%. With no tolerance it is the Bayesian
// information criterion for each point of the sample; with one, the logarithm of the size, raised
// steeply by a miss. Folds outweigh any plausible gain.
double SurfaceScore(const Settings& settings, const SurfacePlan& plan, int size,
                    const FitQuality& quality);

// Drops the patches that run much farther past the points than the best-scoring one does. No
// objective sees that, so they could dominate it.
void DropSprawlers(const Settings& settings, const SurfacePlan& plan,
                   Population<SurfaceGenome>& population);

// Sets the score and the objectives. The genome needs its feet.
void Assess(const Settings& settings, const SurfacePlan& plan, SurfaceIndividual& individual);

}  // namespace skerry
