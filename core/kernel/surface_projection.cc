#include "core/kernel/surface_projection.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/kernel/surface_descent.h"
#include "core/kernel/surface_grid.h"

namespace skerry {
namespace {

// A grid of points on a surface, about evenly spaced, from which feet start.
struct StartGrid {
  std::vector<double> u;
  std::vector<double> v;
  Points points;
  double spacing = 0;

  // About `side` x `side` points, and at least `per_span` across each span.
  StartGrid(const Surface& surface, int side, int per_span) {
    const std::vector<double> rough_u = surface.u.Samples(2);
    const std::vector<double> rough_v = surface.v.Samples(2);
    const Points rough = EvaluateGrid(surface, rough_u, rough_v);
    std::vector<double> u_widths(rough_u.size() / 2), v_widths(rough_v.size() / 2);
    const size_t columns = rough_v.size();
    const auto widen = [&rough](double& width, size_t a, size_t b) {
      width = std::max(width, 2 * std::sqrt(SquaredDistance(rough[a], rough[b], 3)));
    };
    for (size_t at = 0; at < rough.size(); ++at) {
      if (at + columns < rough.size()) widen(u_widths[at / columns / 2], at, at + columns);
      if (at % columns + 1 < columns) widen(v_widths[at % columns / 2], at, at + 1);
    }
    const double u_length = std::accumulate(u_widths.begin(), u_widths.end(), 0.0);
    const double v_length = std::accumulate(v_widths.begin(), v_widths.end(), 0.0);
    spacing = std::max({std::sqrt(u_length * v_length), (u_length + v_length) / 16, 1e-300}) / side;
    u = Subdivide(surface.u, u_widths, per_span);
    v = Subdivide(surface.v, v_widths, per_span);
    points = EvaluateGrid(surface, u, v);
  }

  std::vector<double> Subdivide(const KnotVector& knots, const std::vector<double>& widths,
                                int least) const {
    const std::vector<double> breaks = knots.Breaks();
    std::vector<double> samples;
    for (size_t span = 0; span < widths.size(); ++span) {
      const int steps = std::max(least, static_cast<int>(std::ceil(widths[span] / spacing)));
      for (int step = 0; step < steps; ++step) {
        samples.push_back(std::lerp(breaks[span], breaks[span + 1], double(step) / steps));
      }
    }
    if (!knots.closed()) samples.push_back(breaks.back());
    return samples;
  }

  void Start(int sample, int row, SurfaceFeet& feet) const {
    feet.u[row] = u[sample / v.size()];
    feet.v[row] = v[sample % v.size()];
  }
};

// For each voxel near the surface, the sample nearest to its centre.
class VoxelTable {
 public:
  VoxelTable() = default;
  VoxelTable(const Points& samples, double least_side) {
    std::array<double, 3> high{};
    for (int k = 0; k < 3; ++k) {
      low_[k] = high[k] = samples[0][k];
      for (int row = 0; row < samples.size(); ++row) {
        low_[k] = std::min(low_[k], samples[row][k]);
        high[k] = std::max(high[k], samples[row][k]);
      }
      least_side = std::max(least_side, (high[k] - low_[k]) / kMostPerAxis);
    }
    inverse_side_ = 1 / least_side;
    for (int k = 0; k < 3; ++k) {
      low_[k] -= least_side;
      counts_[k] = static_cast<int>((high[k] - low_[k]) * inverse_side_) + 2;
    }
    nearest_.assign(counts_[0] * counts_[1] * counts_[2], -1);
    std::vector<float> gaps(nearest_.size(), HUGE_VALF);
    for (int row = 0; row < samples.size(); ++row) {
      for (int corner = 0; corner < 8; ++corner) {
        int voxel = 0;
        double gap = 0;
        for (int k = 0; k < 3; ++k) {
          const double place = (samples[row][k] - low_[k]) * inverse_side_ - 0.5;
          const int step = static_cast<int>(place) + (corner >> k & 1);
          voxel = voxel * counts_[k] + step;
          gap += Square(place - step);
        }
        if (gap >= gaps[voxel]) continue;
        gaps[voxel] = static_cast<float>(gap);
        nearest_[voxel] = row;
      }
    }
  }

  bool empty() const { return nearest_.empty(); }

  // -1 where no sample is near.
  int Find(const double* point) const {
    int voxel = 0;
    for (int k = 0; k < 3; ++k) {
      const double place = (point[k] - low_[k]) * inverse_side_;
      if (!(place >= 0 && place < counts_[k])) return -1;
      voxel = voxel * counts_[k] + static_cast<int>(place);
    }
    return nearest_[voxel];
  }

 private:
  static constexpr int kMostPerAxis = 96;

  std::array<double, 3> low_{};
  std::array<int, 3> counts_{};
  double inverse_side_ = 0;
  std::vector<int> nearest_;
};

SurfaceFeet UnsetFeet(int count) {
  return {std::vector<double>(count), std::vector<double>(count),
          std::vector<double>(count, HUGE_VAL)};
}

// Descends from the feet of `rows` until each has settled, and leaves its exact distance.
void Settle(const SurfaceCells& cells, const Points& points, std::vector<int> rows, int rounds,
            SurfaceFeet& feet) {
  constexpr int kStepsPerRound = 6;
  CellOrder order;
  std::vector<char> settled(points.size());
  for (int round = 0; round <= rounds && !rows.empty(); ++round) {
    order.Sort(cells, rows, feet);
    Descend(cells, order, points, round < rounds ? kStepsPerRound : 0, feet, &settled);
    std::erase_if(rows, [&](int row) { return settled[row] != 0; });
  }
}

// Whether the surface's two ends in u run into one sharp edge, as a wing's do at its trailing edge.
bool EndsMeetInWedge(const Surface& surface) {
  constexpr double kReach = 0.05;  // Of the domain.
  // Of the wedge's length. Its ends may be far apart along the edge, where parameters have slid.
  constexpr double kMostGap = 0.5;
  constexpr double kSharpCosine = 0.5;
  const auto at = [&surface](double share) {
    return Evaluate(surface, std::lerp(surface.u.start(), surface.u.end(), share),
                    (surface.v.start() + surface.v.end()) / 2)
        .position;
  };
  return Norm(at(1) - at(0)) < kMostGap * Norm(at(0.5) - at(0)) &&
         Dot(Unit(at(kReach) - at(0)), Unit(at(1 - kReach) - at(1))) > kSharpCosine;
}

}  // namespace

struct SurfaceProjector::Tables {
  static constexpr int kRounds = 10;
  static constexpr int kTries = 5;

  SurfaceCells cells;
  StartGrid grid;
  NeighbourIndex index;
  VoxelTable voxels;
  bool wedge;
  double u_start, u_end;

  Tables(const Surface& surface, ProjectionStart start)
      : cells(surface),
        grid(surface, 128, 4),
        index(grid.points),
        wedge(EndsMeetInWedge(surface)),
        u_start(surface.u.start()),
        u_end(surface.u.end()) {
    if (start == ProjectionStart::kVoxel) voxels = VoxelTable(grid.points, grid.spacing);
  }

  // Starts each of `rows` from its `first` to `last` - 1 nearest samples, and keeps any better
  // foot.
  void TryNearest(const Points& points, const std::vector<int>& rows, int first, int last,
                  SurfaceFeet& feet) const {
    const int tries = last - first;
    Points repeated(3);
    SurfaceFeet trial = UnsetFeet(static_cast<int>(rows.size()) * tries);
    std::array<Neighbour, kTries> found;
    for (const int row : rows) {
      index.Nearest(points[row], std::span(found).first(last));
      for (int rank = first; rank < last; ++rank) {
        grid.Start(found[rank].row, repeated.size(), trial);
        repeated.Append(points[row]);
      }
    }
    KeepBetter(repeated, rows, tries, std::move(trial), feet);
  }

  // Towards a wedge's edge its sides are closer together than the samples, so the nearest sample
  // may lie on the farther side. This starts the feet there again from the other.
  void TryOtherSide(const Points& points, SurfaceFeet& feet) const {
    constexpr double kNearEdge = 0.2;  // Of the domain.
    std::vector<int> rows = Indices(points.size());
    std::erase_if(rows, [&](int row) {
      return std::min(feet.u[row] - u_start, u_end - feet.u[row]) > kNearEdge * (u_end - u_start);
    });
    SurfaceFeet trial = UnsetFeet(static_cast<int>(rows.size()));
    for (size_t i = 0; i < rows.size(); ++i) {
      trial.u[i] = u_start + u_end - feet.u[rows[i]];
      trial.v[i] = feet.v[rows[i]];
    }
    KeepBetter(points.Rows(rows), rows, 1, std::move(trial), feet);
  }

  // `repeated` holds the point of each of `rows`, `tries` times, and `trial` their starts.
  void KeepBetter(const Points& repeated, const std::vector<int>& rows, int tries,
                  SurfaceFeet trial, SurfaceFeet& feet) const {
    Settle(cells, repeated, Indices(repeated.size()), kRounds, trial);
    for (int i = 0; i < repeated.size(); ++i) {
      const int row = rows[i / tries];
      if (!(trial.distance[i] < feet.distance[row])) continue;
      feet.u[row] = trial.u[i];
      feet.v[row] = trial.v[i];
      feet.distance[row] = trial.distance[i];
    }
  }
};

SurfaceProjector::SurfaceProjector(const Surface& surface, ProjectionStart start)
    : tables_(std::make_unique<Tables>(surface, start)) {}

SurfaceProjector::~SurfaceProjector() = default;

SurfaceFeet SurfaceProjector::Project(const Points& points) const {
  const Tables& tables = *tables_;
  SurfaceFeet feet = UnsetFeet(points.size());
  std::vector<int> rows = Indices(points.size());
  const auto keep_beyond = [&](double spacings) {
    std::erase_if(rows,
                  [&](int row) { return feet.distance[row] <= spacings * tables.grid.spacing; });
  };
  if (!tables.voxels.empty()) {
    std::vector<int> started;
    started.reserve(points.size());
    for (int row = 0; row < points.size(); ++row) {
      const int sample = tables.voxels.Find(points[row]);
      if (sample < 0) continue;
      tables.grid.Start(sample, row, feet);
      started.push_back(row);
    }
    Settle(tables.cells, points, std::move(started), Tables::kRounds, feet);
    keep_beyond(0.5);
  }
  tables.TryNearest(points, rows, 0, 1, feet);
  keep_beyond(0.2);
  tables.TryNearest(points, rows, 1, Tables::kTries, feet);
  if (tables.wedge) tables.TryOtherSide(points, feet);
  return feet;
}

SurfaceFeet RoughFeet(const Surface& surface, const Points& points) {
  const StartGrid grid(surface, 48, 2);
  const VoxelTable voxels(grid.points, 0.7 * grid.spacing);
  const NeighbourIndex index(grid.points);
  const SurfaceCells cells(surface);
  SurfaceFeet feet = UnsetFeet(points.size());
  for (int row = 0; row < points.size(); ++row) {
    const int sample = voxels.Find(points[row]);
    grid.Start(sample >= 0 ? sample : index.Nearest(points[row]).row, row, feet);
  }
  Settle(cells, points, Indices(points.size()), 3, feet);
  return feet;
}

void RefineFeet(const Surface& surface, const Points& points, int steps, SurfaceFeet& feet) {
  const SurfaceCells cells(surface);
  CellOrder order;
  order.Sort(cells, feet);
  Descend(cells, order, points, steps, feet);
  order.Sort(cells, feet);
  Descend(cells, order, points, 0, feet);
}

}  // namespace skerry
