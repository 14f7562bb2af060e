#include "core/outline/search.h"

#include <algorithm>

#include "core/base/parallel.h"
#include "core/job/limits.h"
#include "core/outline/adjustment.h"
#include "core/outline/edits.h"
#include "core/outline/partition.h"

namespace skerry::outline {
namespace {

// An edit is judged on the links that it replaces and this many on either side.
constexpr int kMargin = 2;
constexpr int kWindow = kLongestEdit + 2 * kMargin;
// Past this many links, the whole chain is fitted again only at the end.
constexpr int kMostLinksToVerify = 100;
// A search's budget, in points of the chains that it fits. A link counts as kLinkWork points.
constexpr int64_t kMostWork = 40'000'000;
constexpr int kLinkWork = 150;
// With fewer points than this to a link, the chain interpolates them, and edits gain little.
constexpr int kFewestPointsToEdit = 4;
constexpr int kMostLinksToAlwaysEdit = 60;
// A link takes at most six control points, and nearly always two.
constexpr int kMostLinks = kMaxCurveControlPoints / 3;

class LocalSearch {
 public:
  LocalSearch(const Track& track, const Criterion& criterion, Chain chain)
      : track_(track), criterion_(criterion), chain_(std::move(chain)) {
    Refit();
  }

  const Assessment& assessment() const { return assessment_; }
  int size() const { return chain_.size(); }

  void Run() {
    if (chain_.form == Chain::Form::kCircle) return;
    if (chain_.size() > kMostLinksToAlwaysEdit &&
        track_.size() < kFewestPointsToEdit * chain_.size()) {
      return;
    }
    Descend();
    TrySmooth();
    TryCircle();
  }

  Solution Finish() && {
    Chain exact = chain_;
    if (AdjustExactly(exact, criterion_.price())) {
      const Assessment after = AssignPoints(track_, criterion_, 1, exact);
      if (after.worst <= criterion_.cap &&
          after.misfit <= assessment_.misfit + criterion_.price()) {
        return {std::move(exact), after.misfit, after.worst, evaluations_};
      }
    }
    return {std::move(chain_), assessment_.misfit, assessment_.worst, evaluations_};
  }

 private:
  Assessment Fit(Chain& chain, double rival = INFINITY) {
    ++evaluations_;
    for (const Link& link : chain.links) work_ += kLinkWork + std::ssize(link.rows);
    return FitChain(track_, criterion_, chain, rival);
  }

  // Edits the chain until no edit pays.
  void Descend() {
    for (Link& link : chain_.links) link.settled = false;
    for (int visits = 20 * chain_.size() + 50; visits > 0; --visits) {
      // Short links first: they are most often the partition's mistakes.
      const auto site = std::ranges::min_element(chain_.links, {}, [](const Link& link) {
        return std::pair(link.settled, link.rows.size());
      });
      if (site->settled || work_ > kMostWork || TaskCancelled()) break;
      site->settled = true;
      Visit(static_cast<int>(site - chain_.links.begin()));
    }
    if (!verified_) Refit();
  }

  // Along a free-form curve, no join gains from being tangent until its neighbours are.
  void TrySmooth() {
    LocalSearch smooth = *this;
    int kinks = 0;
    for (int i = 0; i < chain_.size(); ++i) {
      if (!IsKink(chain_, i)) continue;
      ++kinks;
      Link& link = smooth.chain_.links[i];
      link.tangent = true;
      link.straight &= !smooth.chain_.links[chain_.Beside(i, -1)].straight;
    }
    if (kinks < 2) return;
    smooth.Refit();
    if (!std::isfinite(smooth.assessment_.score)) return;
    smooth.Descend();
    evaluations_ = smooth.evaluations_;
    if (!Improves(smooth.assessment_, assessment_.score)) return;
    chain_ = std::move(smooth.chain_);
    assessment_ = smooth.assessment_;
  }

  // A chain that cannot be adjusted stays as it is, for the edits to mend.
  void Refit() {
    Chain fitted = chain_;
    assessment_ = Fit(fitted);
    const Assessment unfitted = AssignPoints(track_, criterion_, 1, chain_);
    if (std::isfinite(assessment_.score) && assessment_.worst <= criterion_.cap) {
      chain_ = std::move(fitted);
    } else {
      assessment_ = {unfitted.misfit, unfitted.worst, INFINITY};
    }
    verified_ = true;
  }

  void TryCircle() {
    if (!track_.closed) return;
    Chain circle = CircleAbout(track_);
    const Assessment assessment = Fit(circle, assessment_.score);
    if (!Improves(assessment, assessment_.score) ||
        !ShowsArc(circle.links[0].moments.BestMisfits().spread, track_.step)) {
      return;
    }
    chain_ = std::move(circle);
    assessment_ = assessment;
  }

  bool Improves(const Assessment& assessment, double score) const {
    return assessment.score < score - 0.05 * criterion_.price() &&
           assessment.worst <= criterion_.cap;
  }

  // The best of the edits at `site`, if any beats `score`.
  std::optional<std::pair<Chain, Assessment>> BestEdit(const Chain& chain, int site, double score) {
    std::vector<Chain> edits = EditsAt(chain, site, track_, criterion_.price());
    std::optional<std::pair<Chain, Assessment>> best;
    for (Chain& edit : edits) {
      const Assessment assessment = Fit(edit, score);
      if (!Improves(assessment, score)) continue;
      score = assessment.score;
      for (int step = -kLongestEdit; step <= kMargin; ++step) {
        if (const int i = edit.Beside(site, step); i >= 0) edit.links[i].settled = false;
      }
      best.emplace(std::move(edit), assessment);
    }
    return best;
  }

  void Visit(int site) {
    const bool whole = chain_.size() <= kWindow;
    if (chain_.closed()) {
      const int place = whole ? 0 : kMargin;
      std::vector<Link>& links = chain_.links;
      std::rotate(links.begin(), links.begin() + chain_.Beside(site, -place), links.end());
      site = place;
    }
    if (!whole) return VisitInWindow(site);
    if (!verified_) Refit();
    if (auto best = BestEdit(chain_, site, assessment_.score))
      std::tie(chain_, assessment_) = *std::move(best);
  }

  void VisitInWindow(int site) {
    const int first = std::max(0, site - kMargin);
    const int end = std::min(chain_.size(), site + kLongestEdit + kMargin);
    const bool at_head = first == 0 && !chain_.closed();
    const bool at_tail = end == chain_.size() && !chain_.closed();
    Chain window{Chain::Form::kOpen,
                 {chain_.links.begin() + first, chain_.links.begin() + end},
                 chain_.Vertex(end),
                 {at_head ? chain_.anchors[0] : chain_.Vertex(first),
                  at_tail ? chain_.anchors[1] : chain_.Vertex(end)}};
    Chain fitted = window;
    const double score = Fit(fitted).score;
    auto best = BestEdit(std::isfinite(score) ? fitted : window, site - first, score);
    if (!best) return;

    Chain edited = chain_;
    std::vector<Link>& links = best->first.links;
    if (!at_head || chain_.fixed_ends) links[0].start = window.links[0].start;
    if (at_tail && !chain_.fixed_ends) edited.end = best->first.end;
    const auto place = edited.links.begin() + first;
    edited.links.insert(edited.links.erase(place, place + (end - first)), links.begin(),
                        links.end());
    for (int step = -kLongestEdit; step < 0; ++step) {
      if (const int i = edited.Beside(site, step); i >= 0) edited.links[i].settled = false;
    }
    if (edited.size() > kMostLinksToVerify && std::isinf(criterion_.cap)) {
      verified_ = false;
    } else {
      if (!verified_) Refit();
      const Assessment assessment = Fit(edited);
      if (std::isfinite(assessment.score) || std::isfinite(assessment_.score)) {
        if (!Improves(assessment, assessment_.score)) return;
        assessment_ = assessment;
      } else if (std::isinf(criterion_.cap)) {
        verified_ = false;  // Some other part is degenerate.
      } else {
        return;
      }
    }
    chain_ = std::move(edited);
  }

  const Track& track_;
  Criterion criterion_;
  Chain chain_;
  Assessment assessment_;
  bool verified_ = false;  // The assessment is of the chain as it is.
  int64_t evaluations_ = 0;
  int64_t work_ = 0;
};

Chain FirstChain(const Track& track, Criterion criterion) {
  for (;; criterion.scale *= 1.5) {
    Chain chain = ChainOfRuns(track, criterion.price());
    if (chain.size() <= kMostLinks) return chain;
  }
}

}  // namespace

Solution SearchChain(const Track& track, const Criterion& criterion) {
  // Fixed ends have their noise too, so links would be spent on reaching them. They are fixed last.
  Chain first = FirstChain(track, criterion);
  first.fixed_ends = false;
  LocalSearch search(track, criterion, std::move(first));
  search.Run();
  Solution solution = std::move(search).Finish();
  if (!track.fixed_ends) return solution;
  Chain& chain = solution.chain;
  chain.fixed_ends = true;
  chain.Vertex(0) = chain.anchors[0];
  chain.end = chain.anchors[1];
  Solution fixed = LocalSearch(track, criterion, std::move(chain)).Finish();
  fixed.evaluations = solution.evaluations;
  return fixed;
}

Solution SearchWithin(const Track& track, double noise, double tolerance) {
  // Below this, links would follow the noise; that means something only if the rows are in order.
  const double finest = track.ordered ? tolerance / 20 : std::max(tolerance / 20, noise / 2);
  noise = std::min(noise, tolerance / 2);
  Solution solution;
  int64_t evaluations = 0;
  for (Criterion criterion{noise, std::max(tolerance, finest)};; criterion.scale /= 1.5) {
    const bool last = criterion.scale <= finest || TaskCancelled();
    LocalSearch search(track, criterion, FirstChain(track, criterion));
    // Edits are worth their time only where they may bring the chain within the tolerance.
    const double promising = search.size() > kMostLinksToVerify ? tolerance : 2 * tolerance;
    if (!last && search.assessment().worst > promising) continue;
    LocalSearch unedited = search;
    search.Run();
    const bool keep_edits =
        search.assessment().worst <= tolerance || unedited.assessment().worst > tolerance / 2;
    solution = std::move(keep_edits ? search : unedited).Finish();
    evaluations += solution.evaluations;
    if (solution.worst <= tolerance) break;
    if (last) return solution;
  }
  // At this price every edit that saves a parameter is taken, if the points stay near enough.
  LocalSearch thinning(track, {noise, 3 * tolerance, tolerance}, std::move(solution.chain));
  thinning.Run();
  solution = std::move(thinning).Finish();
  solution.evaluations += evaluations;
  return solution;
}

}  // namespace skerry::outline
