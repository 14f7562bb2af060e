#include "core/outline/edits.h"

#include <algorithm>
#include <cmath>

namespace skerry::outline {
namespace {

// Up to this turn, in radians, a join may be a tangent one that is not yet known as such.
constexpr double kGentleTurn = 0.5;
// The direction of a link with no more points than this says little.
constexpr size_t kFewPoints = 12;

Vec3 UnitAt(double heading) { return {std::cos(heading), std::sin(heading), 0}; }

class Editor {
 public:
  Editor(const Chain& chain, int site, const Track& track, double price)
      : chain_(chain), site_(site), track_(track), price_(price) {}

  std::vector<Chain> Edits() && {
    if (chain_.Beside(site_, -1) >= 0) {
      ToggleTangency();
      SoftenJoin();
    }
    for (int count = 1; count <= kLongestEdit && site_ + count <= chain_.size(); ++count) {
      if (chain_.closed() && count == chain_.size()) break;
      Merge(count);
      Drop(count);
    }
    Split();
    return std::move(edits_);
  }

 private:
  static bool CanBeTangent(const Chain& chain, int i) {
    const int before = chain.Beside(i, -1);
    return before >= 0 && !(chain.links[before].straight && chain.links[i].straight);
  }

  // The chain with `links` in place of `count` from the site. The first takes their rows.
  Chain Replaced(int count, const std::vector<Link>& links) const {
    Chain edited = chain_;
    const auto place = edited.links.begin() + site_;
    edited.links.insert(edited.links.erase(place, place + count), links.begin(), links.end());
    std::vector<int>& rows = edited.links[site_ % edited.size()].rows;
    for (int i = site_; i < site_ + count; ++i) {
      rows.insert(rows.end(), chain_.links[i].rows.begin(), chain_.links[i].rows.end());
    }
    return edited;
  }

  // Offers the chain with its `joins` vertices from the site on as corners, and as tangent as they
  // may be: those that turn by less than `turn`.
  void Offer(Chain edited, int joins, double turn) {
    std::vector<int> gentle;
    for (int step = 0; step < joins; ++step) {
      const int i = edited.Beside(site_, step);
      if (i < 0) continue;
      edited.links[i].tangent = false;
      if (CanBeTangent(edited, i) && std::abs(edited.TurnAt(i)) < turn) gentle.push_back(i);
    }
    edits_.push_back(edited);
    if (gentle.empty()) return;
    if (gentle.size() == 2) {
      for (const int i : gentle) edits_.emplace_back(edited).links[i].tangent = true;
    }
    for (const int i : gentle) edited.links[i].tangent = true;
    edits_.push_back(std::move(edited));
  }

  void ToggleTangency() {
    const bool tangent = chain_.links[site_].tangent;
    if (tangent || (CanBeTangent(chain_, site_) && std::abs(chain_.TurnAt(site_)) < kGentleTurn)) {
      edits_.emplace_back(chain_).links[site_].tangent = !tangent;
    }
  }

  // Puts a short link into the join at the site: a fillet or a chamfer, or a line between arcs.
  void SoftenJoin() {
    const int before = chain_.Beside(site_, -1);
    const Segment in = chain_.SegmentAt(before);
    const Segment out = chain_.SegmentAt(site_);
    const double turn = std::abs(chain_.TurnAt(site_));
    const double room = 0.4 * std::min(in.Length(), out.Length());
    double gap = INFINITY;
    for (const int i : {before, site_}) {
      for (const int row : chain_.links[i].rows)
        gap = std::min(gap, Norm(track_.points[row] - out.start));
    }
    // A fillet that begins this far from the corner passes through the nearest point.
    const double setback = std::min(room, std::max(gap / std::tan(turn / 4 + 1e-9), track_.step));
    const Vec3 from = in.At(1 - setback / in.Length());
    const Vec3 to = out.At(setback / out.Length());
    for (const bool straight : {true, false}) {
      if (straight && turn < 1e-3 && (in.sweep == 0 || out.sweep == 0)) continue;
      const double bend = straight ? 0 : chain_.TurnAt(site_) / 2;
      Chain edited = chain_;
      edited.links[before].bend *= 1 - setback / in.Length();
      edited.links[site_].bend *= 1 - setback / out.Length();
      edited.links[site_].start = to;
      edited.links.insert(edited.links.begin() + site_, {from, straight, bend});
      Offer(std::move(edited), 2, kGentleTurn);
    }
  }

  // The point halfway along `count` links from the site.
  Vec3 Halfway(int count) const {
    double rest = 0;
    for (int i = site_; i < site_ + count; ++i) rest += chain_.SegmentAt(i).Length() / 2;
    for (int i = site_;; ++i) {
      const Segment segment = chain_.SegmentAt(i);
      if (rest <= segment.Length() || i + 1 == site_ + count)
        return segment.At(rest / segment.Length());
      rest -= segment.Length();
    }
  }

  // Makes one line or one arc of `count` links.
  void Merge(int count) {
    const Vec3 start = chain_.Vertex(site_);
    Moments moments(start);
    double budget = price_ * (3 * count + 6);  // Its neighbours may take some of the points.
    for (int i = site_; i < site_ + count; ++i) {
      const Link& link = chain_.links[i];
      for (const int row : link.rows) moments.Add(track_.points[row]);
      const Moments::Misfits own = link.moments.BestMisfits();
      budget += 2 * (link.straight ? own.line : own.circle);
    }
    const Moments::Misfits misfits = moments.BestMisfits();
    const bool few = moments.count() <= kFewPoints;
    // A link beside a corner may hold a point from round it.
    budget += Square(2 * track_.step);
    if (misfits.line < budget) Offer(Replaced(count, {{start}}), 2, kGentleTurn);
    if (misfits.circle > budget) return;
    const double bend = BendThrough(start, Halfway(count), chain_.Vertex(site_ + count));
    Offer(Replaced(count, {{start, false, bend}}), 2, (few ? 3 : 1) * kGentleTurn);
  }

  // Takes out `count` links, and lets their neighbours meet.
  void Drop(int count) {
    const int before = chain_.Beside(site_, -1);
    const int after = chain_.Beside(site_, count);
    if (chain_.size() - count < (chain_.closed() ? 2 : 1)) return;
    if (before < 0 || after < 0) {
      if (count > 1) return;
      Chain edited = Replaced(count, {});
      if (before < 0) edited.links[0].start = chain_.Vertex(0);
      if (after < 0) {  // Replaced has given the rows to the first link.
        edited.links = {chain_.links.begin(), chain_.links.end() - 1};
        std::ranges::copy(chain_.links.back().rows, std::back_inserter(edited.links.back().rows));
      }
      edits_.push_back(std::move(edited));
      return;
    }
    const Segment in = chain_.SegmentAt(before);
    const Segment out = chain_.SegmentAt(after);
    const Vec3 gap = out.start - in.end;
    if (Norm(gap) > in.Length() + out.Length()) return;
    const Vec3 arriving = UnitAt(in.Heading(1));
    const double reach =
        Cross(gap, UnitAt(out.Heading(0))).z / Cross(arriving, UnitAt(out.Heading(0))).z;
    const bool cross = std::abs(reach) < 4 * Norm(gap) && std::abs(TurnBetween(in, out)) > 0.1;
    Chain edited = Replaced(count, {});
    const Vec3 meeting = cross ? in.end + reach * arriving : Halfway(count);
    edited.Vertex(site_) = meeting;
    Link& first = edited.links[edited.Beside(site_, -1)];
    Link& second = edited.links[site_ % edited.size()];
    if (!first.straight) first.bend = BendThrough(in.start, in.At(0.5), meeting);
    if (!second.straight) second.bend = BendThrough(meeting, out.At(0.5), out.end);
    Offer(std::move(edited), 1, kGentleTurn);
  }

  // Cuts the link in two, if its points stray from it in a way that this could mend.
  void Split() {
    constexpr int kBins = 8;
    const Link& link = chain_.links[site_];
    const Segment segment = chain_.SegmentAt(site_);
    const Carrier carrier(segment.start, segment.end, link.bend);
    std::array<double, kBins> sums{};
    std::array<double, kBins> counts{};
    std::array<Vec3, kBins> middles;
    for (int bin = 0; bin < kBins; ++bin) middles[bin] = segment.At((bin + 0.5) / kBins);
    for (const int row : link.rows) {
      const Vec3 point = track_.points[row];
      const auto distance = [&](Vec3 middle) { return Dot(point - middle, point - middle); };
      const auto bin = std::ranges::min_element(middles, {}, distance) - middles.begin();
      sums[bin] += carrier.Offset(point);
      ++counts[bin];
    }
    double gain = 0;
    for (int bin = 0; bin < kBins; ++bin) gain += Square(sums[bin]) / std::max(1.0, counts[bin]);
    if (gain < 1.5 * price_) return;
    for (const double share : {0.2, 0.5, 0.8}) {
      for (const int straight : {-1, 0, 1}) {
        const auto part = [&](int index, Vec3 start, double bend) {
          return Link{start, index == straight, index == straight ? 0 : bend};
        };
        Offer(Replaced(1, {part(0, segment.start, share * link.bend),
                           part(1, segment.At(share), (1 - share) * link.bend)}),
              3, kGentleTurn);
      }
    }
  }

  const Chain& chain_;
  int site_;
  const Track& track_;
  double price_;
  std::vector<Chain> edits_;
};

}  // namespace

std::vector<Chain> EditsAt(const Chain& chain, int site, const Track& track, double price) {
  return Editor(chain, site, track, price).Edits();
}

}  // namespace skerry::outline
