// What the peers' programs share. Each takes POINTS TOLERANCE [COLUMNS], where the file POINTS has
// x y z rows: an ordered sequence, or with COLUMNS a grid, row by row. Each prints a cubic as JSON.
#pragma once

#include <chrono>
#include <fstream>
#include <iostream>
#include <iterator>
#include <string>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"

namespace skerry::peers {

inline constexpr int kCubic = 3;

struct Task {
  std::vector<double> coordinates;
  double tolerance = 0;
  int columns = 0;  // None for a curve.
};

struct Spline {
  std::vector<std::vector<double>> knots;  // For each direction.
  std::vector<double> control;             // Coordinates; the last direction runs fastest.
};

inline std::string JsonList(const std::vector<double>& numbers) {
  const auto append = [](std::string* out, double x) { absl::StrAppendFormat(out, "%.17g", x); };
  return "[" + absl::StrJoin(numbers, ", ", append) + "]";
}

// A peer's `main`. Only `fit` is timed.
inline int RunPeer(int argc, char** argv, Spline (*fit)(const Task&)) {
  if (argc < 3) return 2;
  std::ifstream file(argv[1]);
  const Task task{{std::istream_iterator<double>(file), {}},
                  std::stod(argv[2]),
                  argc > 3 ? std::stoi(argv[3]) : 0};
  const auto start = std::chrono::steady_clock::now();
  const Spline spline = fit(task);
  const std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - start;
  const auto append = [](std::string* out, const auto& knots) { *out += JsonList(knots); };
  std::cout << absl::StrFormat(R"({"seconds": %g, "knots": [%s], "control": %s})", seconds.count(),
                               absl::StrJoin(spline.knots, ", ", append), JsonList(spline.control))
            << '\n';
  return 0;
}

}  // namespace skerry::peers
