#include "core/cloud/row_runs.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

#include "core/base/statistics.h"
#include "core/cloud/disjoint_sets.h"
#include "core/cloud/neighbours.h"

namespace skerry {
namespace {

constexpr int kFewestInRun = 4;  // A triangle, with its first vertex twice.
constexpr int kStepsAbout = 5;   // Their median is the local step.
// In local steps: a jump anywhere, and one from an outline that has come back to its start.
constexpr double kJump = 3;
constexpr double kJumpFromLoop = 1.5;
// A track that stands still comes back to a place within fewer usual steps than this, and noise can
// close a run of fewer rows by chance.
constexpr int kShortestRing = 8;
constexpr double kClumpWidth = 2.8;  // In steps. Noise about one place seldom reaches farther.
// Ordered rows have this share of their number in runs, and of their steps among near neighbours.
constexpr double kOrderedShare = 0.9;
constexpr int kNearNeighbours = 8;
constexpr int kProbedSteps = 400;
constexpr int kProbesPerRun = 16;
constexpr double kMeetingShare = 0.3;  // Of the longer run: ends this near each other meet.

struct RowRun {
  int first = 0;
  int last = 0;
  bool closed = false;

  int size() const { return last - first + 1; }
};

class RunFinder {
 public:
  explicit RunFinder(const Points& rows) : rows_(rows), index_(rows), along_(rows.size(), 0) {
    std::vector<double> steps;
    for (int row = 1; row < rows.size(); ++row) {
      along_[row] = along_[row - 1] + Step(row - 1);
      if (Step(row - 1) > 0) steps.push_back(Step(row - 1));
    }
    usual_step_ = Quantile(steps, 0.5);
    FindRepeats();
  }

  // None if the rows are in no order.
  std::vector<RowRun> Runs() const {
    std::vector<RowRun> runs;
    for (int first = 0; first < rows_.size() && RingEnd(first) > 0; first = runs.back().last + 1) {
      runs.push_back({first, RingEnd(first), true});
    }
    if (!runs.empty() && runs.back().last + 1 == rows_.size()) return runs;
    if (!StepsAreShort()) return {};
    runs.clear();
    int held = 0;
    for (int first = 0; first < rows_.size();) {
      const RowRun run = RunFrom(first);
      first = run.last + 1;
      if (run.size() < kFewestInRun || IsClump(run)) continue;
      runs.push_back(run);
      held += run.size();
    }
    if (held < kOrderedShare * rows_.size()) runs.clear();
    return runs;
  }

  // Joins each run with one that passes within a step of most of its rows.
  void JoinOverlaid(const std::vector<RowRun>& runs, const std::vector<int>& owners,
                    DisjointSets& sets) const {
    std::vector<Neighbour> near(std::min(4 * kNearNeighbours, rows_.size()));
    for (int i = 0; i < runs.size(); ++i) {
      const RowRun& run = runs[i];
      const int probes = std::min(kProbesPerRun, run.size());
      std::map<int, std::pair<int, int>> votes;  // For each other run: how many, and the last.
      for (int probe = 0; probe < probes; ++probe) {
        const int row = run.first + static_cast<int>(int64_t{probe} * run.size() / probes);
        // Between a polygon's far vertices there is room for other outlines.
        const double step = std::min(usual_step_, StepAbout(run, row));
        const double reach = repeats_[run.first] == run.last ? step / kShortestRing : 0.75 * step;
        index_.Nearest(rows_[row], near);
        for (const auto& [other, squared] : near) {
          if (owners[other] < 0 || owners[other] == i || squared > Square(reach)) continue;
          auto& [count, last] = votes.try_emplace(owners[other], 0, -1).first->second;
          if (std::exchange(last, probe) != probe) ++count;
        }
      }
      for (const auto& [other, vote] : votes) {
        if (2 * vote.first > probes) sets.Join(i, other);
      }
    }
  }

  // Joins open runs of one spatial group whose ends meet.
  void JoinEndToEnd(const std::vector<RowRun>& runs, const std::vector<int>& owners,
                    const Groups& spatial, DisjointSets& sets) const {
    std::vector<int> ends;
    for (const RowRun& run : runs) {
      if (!run.closed) ends.insert(ends.end(), {run.first, run.last});
    }
    const Points places = rows_.Rows(ends);
    const std::vector<int> labels = spatial.Label(places);
    const NeighbourTable near = NearestNeighbours(places, kNearNeighbours);
    for (int end = 0; end < ends.size(); ++end) {
      const int a = owners[ends[end]];
      for (const auto& [other, squared] : near[end]) {
        const int b = owners[ends[other]];
        if (labels[end] == labels[other] &&
            squared <= Square(kMeetingShare * std::max(Length(runs[a]), Length(runs[b])))) {
          sets.Join(a, b);
        }
      }
    }
  }

 private:
  double Distance(int a, int b) const {
    return std::sqrt(SquaredDistance(rows_[a], rows_[b], rows_.dimension()));
  }
  double Step(int row) const { return Distance(row, row + 1); }
  double Length(const RowRun& run) const { return along_[run.last] - along_[run.first]; }

  // The median of the steps that move, from row `first` to row `last`.
  double MedianStep(int first, int last) const {
    std::vector<double> steps;
    for (int row = first; row < last; ++row) {
      if (Step(row) > 0) steps.push_back(Step(row));
    }
    return steps.empty() ? usual_step_ : Quantile(steps, 0.5);
  }
  double StepAbout(const RowRun& run, int row) const {
    return MedianStep(std::max(run.first, row - kStepsAbout),
                      std::min(run.last, row + kStepsAbout));
  }

  // Notes the next row at each row's place, past those that stand still with it.
  void FindRepeats() {
    std::vector<int> order = Indices(rows_.size());
    std::stable_sort(order.begin(), order.end(), [&](int a, int b) {
      return std::lexicographical_compare(rows_[a], rows_[a + 1], rows_[b], rows_[b + 1]);
    });
    repeats_.assign(rows_.size(), -1);
    for (int i = rows_.size() - 2; i >= 0; --i) {
      const int row = order[i];
      const int next = order[i + 1];
      if (Distance(row, next) == 0) repeats_[row] = next == row + 1 ? repeats_[next] : next;
    }
  }

  // The row that repeats `first` to close a ring, or -1.
  int RingEnd(int first) const {
    int last = repeats_[first];
    if (last < first + kFewestInRun - 1) return -1;
    while (last + 1 < rows_.size() && Step(last) == 0 && repeats_[last + 1] < 0) ++last;
    return last;
  }

  // Whether a run that is no ring gets nowhere, as where one place is measured again and again.
  bool IsClump(const RowRun& run) const {
    if (run.last == RingEnd(run.first)) return false;
    double farthest = 0;
    for (int row = run.first; row <= run.last; ++row) {
      farthest = std::max(farthest, Distance(run.first, row));
    }
    return farthest < kClumpWidth * Length(run) / (run.size() - 1);
  }

  // Whether most steps lead to one of the nearest few places.
  bool StepsAreShort() const {
    const int probes = std::min(kProbedSteps, rows_.size() - 1);
    std::vector<Neighbour> near(std::min(1 + 2 * kNearNeighbours, rows_.size() / 2));
    int short_steps = 0;
    for (int probe = 0; probe < probes; ++probe) {
      const int row = static_cast<int>(int64_t{probe} * (rows_.size() - 1) / probes);
      index_.Nearest(rows_[row], near);
      short_steps += Square(Step(row)) <= 1.01 * near.back().squared_distance ? 1 : 0;
    }
    return short_steps >= kOrderedShare * probes;
  }

  RowRun RunFrom(int first) const {
    if (const RowRun ring{first, RingEnd(first), true};
        ring.last > 0 && Length(ring) > kShortestRing * usual_step_) {
      return ring;
    }
    const int end = rows_.size() - 1;
    for (int row = first;; ++row) {
      const double before = MedianStep(std::max(first, row - kStepsAbout), row);
      const double gap = Distance(first, row);
      const bool closed = row - first + 1 >= kShortestRing &&
                          gap <= kJumpFromLoop * std::max(before, Step(first)) &&
                          along_[row] - along_[first] > kJump * gap;
      if (row == end) return {first, row, closed};
      if (Step(row) <= kJumpFromLoop * before) continue;
      // A long last step towards the start is still part of the outline.
      if (closed && Distance(first, row + 1) > gap) return {first, row, true};
      const double after = MedianStep(row + 1, std::min(end, row + 1 + kStepsAbout));
      if (Step(row) > kJump * std::max(before, after)) return {first, row, closed};
    }
  }

  const Points& rows_;
  NeighbourIndex index_;
  std::vector<double> along_;  // The way from the first row to each.
  double usual_step_ = 0;
  std::vector<int> repeats_;  // -1 for none.
};

}  // namespace

std::vector<int> GroupByRowRuns(const Points& rows, const Groups& spatial) {
  if (rows.size() < 2 * kFewestInRun) return {};
  const RunFinder finder(rows);
  const std::vector<RowRun> runs = finder.Runs();
  if (runs.size() < 2) return {};
  std::vector<int> owners(rows.size(), -1);
  for (int i = 0; i < runs.size(); ++i) std::fill_n(&owners[runs[i].first], runs[i].size(), i);
  DisjointSets sets(static_cast<int>(runs.size()));
  finder.JoinOverlaid(runs, owners, sets);
  finder.JoinEndToEnd(runs, owners, spatial, sets);

  DisjointSets members(rows.size());
  for (int row = 0; row < rows.size(); ++row) {
    if (owners[row] >= 0) members.Join(row, runs[sets.Find(owners[row])].first);
  }
  Groups groups{0, Points(rows.dimension()), {}};
  std::vector<int> labels(rows.size(), -1);
  for (const std::vector<int>& group : members.Sets(kFewestInRun)) {
    for (const int row : group) {
      labels[row] = groups.count;
      groups.anchors.Append(rows[row]);
    }
    groups.labels.resize(groups.anchors.size(), groups.count++);
  }
  // A row that is in no run, such as a spike, joins the nearest.
  std::vector<int> loose = Indices(rows.size());
  std::erase_if(loose, [&](int row) { return labels[row] >= 0; });
  if (loose.empty()) return labels;
  const std::vector<int> nearest = groups.Label(rows.Rows(loose));
  for (size_t i = 0; i < loose.size(); ++i) labels[loose[i]] = nearest[i];
  return labels;
}

}  // namespace skerry
