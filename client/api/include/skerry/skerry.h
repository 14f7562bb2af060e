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

// With n control points and degree p it has n + p + 1 knots, and runs from knots[p] to knots[n].
struct Curve {
  int degree = 0;
  std::vector<double> knots;
  Points control_points;        // Cartesian. A closed curve repeats its first p at the end.
  std::vector<double> weights;  // None means all 1.
  bool closed = false;
  std::string name = {};  // With Options::group: the label of its points.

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
};

enum class Shape { kAuto, kCurve, kSurface };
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
