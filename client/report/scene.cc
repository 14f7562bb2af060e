#include "client/report/scene.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "client/formats/geometry/deviation.h"
#include "client/formats/geometry/face_mesh.h"
#include "client/formats/geometry/sampling.h"
#include "client/report/guides.h"
#include "client/report/solid_drawing.h"
#include "core/base/statistics.h"
#include "core/cloud/neighbours.h"
#include "core/cloud/spread.h"

namespace skerry::report {
namespace {

// At full detail.
constexpr int kShownPoints = 120'000;
constexpr int kShownOutliers = 10'000;
constexpr int kShownCells = 22'000;
constexpr int kShownSolidDivisions = 100;
constexpr int kShownCurveSamples = 1200;
constexpr int kShownPolylinePoints = 40'000;

// At most `most` of the rows, in order: one from each of equal runs. Its place in the run varies,
// or a scan's lines would show as stripes.
std::vector<int> SpreadRows(std::vector<int> rows, size_t most) {
  if (rows.size() <= most) return rows;
  for (size_t i = 0; i < most; ++i) {
    const size_t begin = i * rows.size() / most;
    const size_t length = (i + 1) * rows.size() / most - begin;
    const uint64_t mixed = (i * i + i) * 0x9E3779B97F4A7C15 >> 40;
    rows[i] = rows[begin + mixed % length];
  }
  rows.resize(most);
  return rows;
}

// Keeps the ends and every so many points between them.
Points Shortened(const Points& polyline, int most) {
  std::vector<int> rows;
  const int stride = polyline.size() / most + 1;
  for (int row = 0; row + 1 < polyline.size(); row += stride) rows.push_back(row);
  rows.push_back(polyline.size() - 1);
  return polyline.Rows(rows);
}

class SceneBuilder {
 public:
  SceneBuilder(const ExportRequest& request, double detail, ArrayPack& pack)
      : result_(*request.result), detail_(detail), pack_(pack) {
    if (request.cloud != nullptr) SampleCloud(*request.cloud);
    const Member member = WithScaledAxes(result_.axis_scales, request.chosen());
    Points outline = MeshFaces(member.surfaces, 1000).vertices;
    for (const Points& polyline : Polylines(member)) AppendSegments(polyline, outline);
    bounds_.Include(outline);
    bounds_.Include(kept_);
    if (!(bounds_.Diagonal() > 0 && std::isfinite(bounds_.Diagonal()))) bounds_ = {{}, {1, 1, 1}};
    survey::Spread spread;
    for (int row = 0; row < outline.size(); ++row) spread.Add(Vec3::Load(outline[row]) - Centre());
    if (!outline.empty()) facing_ = spread.Axes()[2];
  }

  Json Describe() {
    const Vec3 centre = Centre();
    const bool has_cloud = !kept_.empty();
    return Json::Object({
        {"centre", Json::Array({centre.x, centre.y, centre.z})},
        {"size", bounds_.Diagonal()},
        {"facing", Json::Array({facing_.x, facing_.y, facing_.z})},
        {"axisScales", Json::List(result_.axis_scales)},
        {"keptCount", kept_count_},
        {"points", has_cloud ? Positions(InThreeDimensions(kept_)) : Json()},
        {"outliers", outliers_.empty() ? Json() : Positions(InThreeDimensions(outliers_))},
        {"members", Json::Map(result_.front,
                              [&](const Member& member) {
                                return member.solid ? DescribeSolid(member)
                                                    : DescribeMember(member);
                              })},
    });
  }

 private:
  void SampleCloud(const Points& cloud) {
    fitted_cloud_ = cloud.size() == result_.point_count;
    std::vector<int> kept = Indices(cloud.size());
    std::vector<int> outliers;
    if (fitted_cloud_) {
      std::erase_if(kept, [&](int row) {
        const bool stray = std::ranges::binary_search(result_.outliers, row);
        if (stray) outliers.push_back(row);
        return stray;
      });
    }
    kept_count_ = kept.size();
    kept_rows_ = SpreadRows(std::move(kept), Scaled(kShownPoints));
    kept_ = cloud.Rows(kept_rows_);
    outliers_ = cloud.Rows(SpreadRows(std::move(outliers), kShownOutliers));
    ScaleAxes(result_.axis_scales, kept_);
    ScaleAxes(result_.axis_scales, outliers_);
    shown_ = InThreeDimensions(kept_);
    if (!shown_.empty()) index_.emplace(shown_);
  }

  int Scaled(int count) const { return std::max<int>(count * detail_, 100); }
  Vec3 Centre() const { return 0.5 * (bounds_.low + bounds_.high); }

  // The scene is centred on 0 and has a diagonal of 1, which single precision can show.
  Json Positions(Points points, int width = 3, double step = 0x1p-21) {
    for (int row = 0; row < points.size(); ++row) {
      (1 / bounds_.Diagonal() * (Vec3::Load(points[row]) - Centre())).Store(points[row]);
    }
    return pack_.Add(points.coordinates(), width, step);
  }

  std::vector<Points> Polylines(const Member& member) const {
    std::vector<Points> polylines;
    for (const Curve& curve : CurvesOf(member)) {
      const Points samples =
          member.points.empty() ? SampleCurve(curve, Scaled(kShownCurveSamples)) : member.points;
      polylines.push_back(InThreeDimensions(Shortened(samples, Scaled(kShownPolylinePoints))));
    }
    return polylines;
  }

  // A faired point's deviation is how far it moved.
  std::vector<double> Distances(const Member& member) const {
    if (kept_.empty()) return {};
    std::vector<double> distances = MeasureDeviations(member, kept_).distance;
    if (!fitted_cloud_ || member.points.size() < result_.point_count) return distances;
    for (int i = 0; i < kept_.size(); ++i) {
      const double moved =
          SquaredDistance(kept_[i], member.points[kept_rows_[i]], kept_.dimension());
      distances[i] = std::copysign(std::sqrt(moved), distances[i]);
    }
    return distances;
  }

  // At each place, a weighted mean of the distances of the points nearby. Only those count
  // for which counts(place, point), and a place without any gets 0.
  template <class Counts>
  std::vector<double> LocalMeans(const Points& places, const std::vector<double>& distances,
                                 Counts counts) const {
    if (!index_) return {};
    std::vector<double> means(places.size());
    std::vector<Neighbour> near(std::clamp(shown_.size() / 100, std::min(shown_.size(), 2), 28));
    for (int row = 0; row < places.size(); ++row) {
      index_->Nearest(places[row], near);
      double total = 0;
      for (const Neighbour& neighbour : near) {
        if (!counts(row, neighbour.row)) continue;
        const double reach = 1.01 * near.back().squared_distance;
        const double weight = reach > 0 ? 1 - neighbour.squared_distance / reach : 1;
        means[row] += weight * distances[neighbour.row];
        total += weight;
      }
      if (total > 0) means[row] /= total;
    }
    return means;
  }

  Json DescribeMember(const Member& original) {
    const Member member = WithScaledAxes(result_.axis_scales, original);
    const std::vector<double> distances = Distances(member);
    const double range = ColourRange(distances);
    const auto deviations = [&](const std::vector<double>& values) {
      return index_ ? pack_.Add(values, 1, range / 48) : Json();
    };
    Points segments(3);
    Points comb(3);
    for (const Points& polyline : Polylines(member)) {
      AppendSegments(polyline, segments);
      const Points teeth = CurvatureComb(polyline, 0.045 * bounds_.Diagonal());
      comb.coordinates().insert(comb.coordinates().end(), teeth[0], teeth[teeth.size()]);
    }
    const Mesh mesh = MeshFaces(member.surfaces, Scaled(kShownCells));
    std::vector<double> corners;
    for (const std::array<int, 3>& triangle : mesh.triangles) {
      corners.insert(corners.end(), triangle.begin(), triangle.end());
    }
    const bool is_face = !member.surfaces.empty();
    return Json::Object({
        {"range", range},
        {"deviations", deviations(distances)},
        {"vertices", is_face ? Positions(mesh.vertices, 3, 0x1p-17) : Positions(segments)},
        {"vertexDeviations", deviations(LocalMeans(is_face ? mesh.vertices : segments, distances,
                                                   [](int, int) { return true; }))},
        {"normals", is_face ? pack_.Add(mesh.normals.coordinates(), 3, 0x1p-12) : Json()},
        {"triangles", is_face ? pack_.Add(corners, 6, 1) : Json()},
        {"net", Positions(ControlNet(member), 3, is_face ? 0x1p-15 : 0x1p-21)},
        {"comb", Positions(comb, 6, 0x1p-17)},
    });
  }

  Json DescribeSolid(const Member& member) {
    constexpr double kStep = 0x1p-17;
    const SolidDrawing drawing =
        DrawSolid(member, 1 + static_cast<int>(kShownSolidDivisions * std::sqrt(detail_)));
    const Mesh& mesh = drawing.mesh;
    const Deviations found = kept_.empty() ? Deviations{} : MeasureDeviations(member, kept_);
    const double range = ColourRange(found.distance);
    // The points beyond an edge or a thin wall say nothing about a face.
    const std::vector<double> means =
        LocalMeans(mesh.vertices, found.distance, [&](int vertex, int row) {
          return found.faces.empty() || found.faces[row] == drawing.vertex_faces[vertex];
        });
    std::vector<double> corners;
    for (const std::array<int, 3>& triangle : mesh.triangles) {
      corners.insert(corners.end(), triangle.begin(), triangle.end());
    }
    const std::vector<double> faces(drawing.vertex_faces.begin(), drawing.vertex_faces.end());
    return Json::Object({
        {"range", range},
        {"deviations", index_ ? pack_.Add(found.distance, 1, range / 48) : Json()},
        {"vertices", Positions(mesh.vertices, 3, kStep)},
        {"vertexDeviations", index_ ? pack_.Add(means, 1, range / 48) : Json()},
        {"vertexFaces", pack_.Add(faces, 1, 1)},
        {"normals", pack_.Add(mesh.normals.coordinates(), 3, 0x1p-12)},
        {"triangles", pack_.Add(corners, 3, 1)},
        {"edges", Positions(drawing.edges, 3, kStep)},
        {"openEdges", Positions(drawing.open_edges, 3, kStep)},
        {"net", Positions(drawing.net, 3, kStep)},
    });
  }

  const Result& result_;
  double detail_;
  ArrayPack& pack_;
  bool fitted_cloud_ = false;  // Its rows are the ones that the result speaks of.
  int kept_count_ = 0;
  std::vector<int> kept_rows_;
  Points kept_;
  Points outliers_;
  Points shown_;  // kept_ in three dimensions.
  std::optional<NeighbourIndex> index_;
  Bounds bounds_;
  Vec3 facing_ = {0, 0, 1};  // The direction in which the shape is thinnest.
};

}  // namespace

Json DescribeScene(const ExportRequest& request, double detail, ArrayPack& pack) {
  return SceneBuilder(request, detail, pack).Describe();
}

}  // namespace skerry::report
