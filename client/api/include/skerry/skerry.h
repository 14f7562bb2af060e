// Skerry's C++ API. It needs only C++17 and the target Skerry::skerry.
//
//   skerry::api::Options options;
//   options.tolerance = 0.01;
//   const skerry::api::Result result = skerry::api::Client().Fit({2, coordinates}, options);
//   const std::vector<double> middle = result.best().curves[0].At(0.5);
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#pragma GCC visibility push(default)

namespace skerry::api {

// The coordinator or the job failed. The message names the cause.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// The points, an option or a spline is wrong.
class InputError : public Error {
 public:
  using Error::Error;
};

struct Points {
  int dimension = 0;
  std::vector<double> coordinates;  // Point by point.
};

// One piece of an outline. Its points have the dimension of its curve.
struct Segment {
  enum class Kind { kLine, kArc, kCircle };

  Kind kind = Kind::kLine;
  std::vector<double> start;
  std::vector<double> end;
  double length = 0;
  std::vector<double> centre;  // Empty for a line.
  double radius = 0;
  double sweep = 0;      // In radians, positive anticlockwise.
  bool tangent = false;  // It starts in the direction in which the one before it ends.
};

// With n control points and degree p it has n + p + 1 knots, and runs from knots[p] to knots[n].
struct Curve {
  int degree = 0;
  std::vector<double> knots;
  Points control_points;        // Cartesian. A closed curve repeats its first p at the end.
  std::vector<double> weights;  // None means all 1.
  bool closed = false;
  std::string name = {};               // With Options::group: the label of its points.
  std::vector<Segment> segments = {};  // From Options::arcs. Segment k runs from u = k to k + 1.

  // A parameter outside the domain wraps round if the curve is closed, and is clamped if not.
  std::vector<double> At(double u) const;
};

// Each pair is for u and v, which follow the rules of Curve.
struct Surface {
  std::array<int, 2> degrees{};
  std::array<int, 2> counts{};
  std::array<std::vector<double>, 2> knots;
  Points control_points;  // v runs fastest.
  std::vector<double> weights;
  std::array<bool, 2> closed{};
  std::vector<Curve> trim_loops;  // In (u, v). The face is inside by the even-odd rule.
  std::string name = {};

  std::vector<double> At(double u, double v) const;
};

// A solid or shell: faces that share edges, and edges that share vertices. Indices count from 0.
struct Solid {
  using Vector = std::array<double, 3>;

  struct Edge {
    enum class Kind { kLine, kCircle, kSpline };

    Kind kind = Kind::kLine;
    int start = 0;  // Vertices. A closed edge has the same one twice.
    int end = 0;
    int left_face = -1;  // As seen from outside, along the edge. An open edge has -1 on one side.
    int right_face = -1;
    Curve curve;  // Exact for every kind.
    // Of a circle, which runs anticlockwise about the unit vector `axis`.
    Vector centre{};
    Vector axis{};
    double radius = 0;
    double gap = 0;  // Its largest distance from the surfaces of its faces.
  };

  struct EdgeUse {
    int edge = 0;
    bool reversed = false;  // From its end to its start.
  };

  // Face i is also Member::surfaces[i]. A dimension that its kind lacks is 0.
  struct Face {
    enum class Kind { kPlane, kCylinder, kCone, kSphere, kTorus, kSpline };

    Kind kind = Kind::kPlane;
    std::vector<std::vector<EdgeUse>> loops;  // With the face on their left, as seen from outside.
    Vector origin{};    // A point of a plane or of the axis; the centre of a sphere or torus.
    Vector axis{};      // A unit vector: a plane's normal, or the axis. A cone widens along it.
    double radius = 0;  // Of a cylinder, a sphere, a cone at its origin, or a torus's tube.
    double major_radius = 0;  // Of the circle that a torus's tube follows.
    double half_angle = 0;    // Of a cone, in radians.
    // The material lies where a plane's axis points, or outside a round face, as around a hole.
    bool reversed = false;
    // Of the points that are nearest to this face, less the outliers.
    int point_count = 0;
    double rms_error = 0;
    double max_error = 0;
  };

  // It holds exactly between two faces. Parallel and square are said of their `axis`.
  struct Relation {
    enum class Kind { kParallel, kSquare, kCoaxial, kTangent, kCoplanar, kEqualRadius };

    Kind kind = Kind::kParallel;
    int first = 0;
    int second = 0;
  };

  bool closed = false;  // No edge is open, so this is a solid and not a shell.
  std::vector<Vector> vertices;
  std::vector<Edge> edges;
  std::vector<Face> faces;
  std::vector<Relation> relations;  // Enough of them to imply the rest.
};

// One answer on the front: a spline for each group of points, or a faired sequence.
struct Member {
  std::map<std::string, double> metrics;  // "error", "max-error", "size" and each objective.
  std::vector<Curve> curves;
  std::vector<Surface> surfaces;
  Points points;
};

struct Result {
  std::vector<Member> front;
  int recommended = 0;
  std::vector<int> outliers;      // Left out of every member's errors; rows from 0.
  bool tolerance_missed = false;  // No member meets it, so the closest is recommended.
  bool partial = false;           // The time limit ended the search.
  std::vector<std::string> notices;
  std::string json;  // The content of a result file, for `skerry export`.

  const Member& best() const { return front[recommended]; }
  // The solid or shell of front[member], if it is one. Each call reads it from `json`.
  std::optional<Solid> SolidOf(int member) const;
};

enum class Shape { kAuto, kCurve, kSurface, kSolid, kShell };
enum class Effort { kQuick, kNormal, kThorough };

// docs/options.md describes each. What is unset is decided from the points.
struct Options {
  Shape shape = Shape::kAuto;
  std::optional<double> tolerance;
  std::optional<int> control_points;
  std::optional<std::array<int, 2>> net;
  std::optional<int> degree;
  bool rational = false;
  std::optional<bool> ordered;  // Whether the rows follow the curve.
  std::optional<bool> closed;
  bool fix_ends = false;
  bool keep_outliers = false;
  int components = 1;  // 0: as many as are found.
  bool trim = true;
  bool scale_axes = false;
  std::vector<std::string> objectives;
  std::string method = "memetic";
  std::map<std::string, std::string> parameters;  // The method's own.
  Effort effort = Effort::kNormal;
  std::uint64_t seed = 1;
  double time_limit_seconds = 0;  // 0: none.
  int group = 0;  // The column of the points, from 1, that labels them and is no coordinate.
  std::vector<std::string> group_names = {};  // If any, that column holds indices into them.
  bool same_units = false;
  bool arcs = false;
};

struct Connection {
  std::string server;  // HOST:PORT. Empty: fit in this process.
  int threads = 0;     // For fitting in this process. 0: all the CPUs allowed.
  // Files, as for the `skerry` program's options of the same names.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string token_file;
  bool insecure = false;
};

// Thread-safe. Every call blocks until its job has ended, and throws Error if that fails.
class Client {
 public:
  explicit Client(const Connection& connection = {});

  Result Fit(Points points, const Options& options = {}) const;
  // Smooths an ordered sequence into as many points.
  Result Fair(Points points, const Options& options = {}) const;

 private:
  class Runner;
  std::shared_ptr<Runner> runner_;
};

}  // namespace skerry::api

#pragma GCC visibility pop
