#include "client/formats/readers/airfoil.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "client/formats/readers/errors.h"
#include "client/formats/readers/table_rows.h"
#include "client/formats/text/encoding.h"
#include "core/base/statistics.h"

namespace skerry::reading {
namespace {

constexpr int kFewestSidePoints = 4;

// Whether x runs along a chord of 1 or of 100 from row `nose` to row `tail`, which may lie before
// it. A round nose or a drooped tail may turn back a little.
bool RunsAlongChord(const Points& points, int nose, int tail) {
  if (std::abs(tail - nose) + 1 < kFewestSidePoints) return false;
  const double chord = points[tail][0] > 10 ? 100 : 1;
  if (std::abs(points[nose][0]) > 0.05 * chord || std::abs(points[tail][0] - chord) > 0.1 * chord) {
    return false;
  }
  const int step = tail > nose ? 1 : -1;
  double farthest = points[nose][0];
  for (int row = nose; row != tail; row += step) {
    if (points[row][0] < farthest - 0.005 * chord) return false;
    farthest = std::max(farthest, points[row][0]);
  }
  return true;
}

bool IsSideCount(double value) {
  return value >= kFewestSidePoints && value < 1e6 && value == std::floor(value);
}

bool IsSelig(const Points& points) {
  int nose = 0;
  for (int row = 1; row < points.size(); ++row) {
    if (points[row][0] < points[nose][0]) nose = row;
  }
  return RunsAlongChord(points, nose, 0) && RunsAlongChord(points, nose, points.size() - 1);
}

// Row 0 holds the counts. Each side runs from the nose to the tail.
Points JoinSides(const Points& points, int upper) {
  std::vector<int> rows = Indices(points.size());
  std::reverse(rows.begin() + 1, rows.begin() + 1 + upper);
  if (SquaredDistance(points[1], points[1 + upper], 2) == 0) rows.erase(rows.begin() + upper);
  return points.Rows(std::span(rows).subspan(1));
}

// Rewrites a file line by line.
class AirfoilTidier {
 public:
  explicit AirfoilTidier(char delimiter) : delimiter_(delimiter) {}

  void Add(std::string_view line, int64_t row) {
    SplitFields(line, delimiter_, fields_);
    const size_t numbers = std::ranges::count_if(
        fields_, [](std::string_view field) { return ParseCell(field).is_number(); });
    if (fields_.empty() || CommentMark(Trimmed(line)) > 0) {
      tidied_.text += line;
    } else if (numbers == 2 && fields_.size() == 2) {
      AddPair(line);
    } else if (pairs_ == 0 && numbers == fields_.size() && (numbers == 4 || numbers == 5)) {
      Note("Row %d, %s, is taken as the limits of a flow domain, and left out.", row, line);
    } else if (fields_.size() == 2 && fields_[1].starts_with("...")) {
      changed_ = true;  // NACA's tables mark so a station that one side lacks.
    } else {
      if (pairs_ > 0 && note_row_ == 0) {
        note_row_ = row;
        note_ = line;
        note_start_ = tidied_.text.size();
      }
      tidied_.text += line;
    }
    tidied_.text += '\n';
  }

  std::optional<TidiedAirfoil> Finish() {
    if (note_row_ > 0) {
      tidied_.text.resize(note_start_);
      Note("From row %d on, %s, the file is taken as a note.", note_row_, note_);
    }
    if (tidied_.several) {
      tidied_.notices.emplace_back(
          "Rows of 999 part the airfoil into elements. --components auto fits each on its own.");
    }
    return changed_ ? std::optional(std::move(tidied_)) : std::nullopt;
  }

 private:
  void AddPair(std::string_view line) {
    ++pairs_;
    note_row_ = 0;
    if (pairs_ > 2 * kFewestSidePoints && std::abs(last_x_) < 2 &&
        ParseCell(fields_[0]).value == 999 && ParseCell(fields_[1]).value == 999) {
      changed_ = tidied_.several = true;
      return;
    }
    last_x_ = ParseCell(fields_[0]).value;
    // Brackets mark an estimate here, and no minus sign as they do in accounts.
    changed_ |= fields_[1].starts_with('(');
    std::ranges::copy_if(line, std::back_inserter(tidied_.text),
                         [](char c) { return c != '(' && c != ')'; });
  }

  void Note(const absl::FormatSpec<int64_t, std::string>& format, int64_t row,
            std::string_view line) {
    changed_ = true;
    tidied_.notices.push_back(absl::StrFormat(format, row, Quoted(Trimmed(line))));
  }

  char delimiter_;
  std::vector<std::string_view> fields_;
  TidiedAirfoil tidied_;
  bool changed_ = false;
  int pairs_ = 0;
  double last_x_ = 0;
  int64_t note_row_ = 0;  // The first row of text since the last pair, if any.
  std::string_view note_;
  size_t note_start_ = 0;
};

}  // namespace

std::optional<TidiedAirfoil> TidyAirfoil(std::string_view text, const TableSample& sample) {
  constexpr size_t kLargestAirfoilFile = 1 << 18;
  if (sample.usual_width != 2 || text.size() > kLargestAirfoilFile) return std::nullopt;
  AirfoilTidier tidier(sample.delimiter);
  LineReader lines(text);
  for (std::string_view line; lines.Next(line);) tidier.Add(line, lines.number());
  return tidier.Finish();
}

absl::Status RecogniseAirfoil(CloudFile& cloud) {
  const Points& points = cloud.points;
  if (points.dimension() != 2 || points.empty()) return absl::OkStatus();
  if (IsSideCount(points[0][0]) && IsSideCount(points[0][1]) && points[0][0] < points.size() &&
      RunsAlongChord(points, 1, points[0][0])) {
    const int upper = points[0][0];
    const int claimed = upper + points[0][1];
    if (claimed >= points.size()) return CutShort("airfoil points", claimed, points.size() - 1);
    if (!RunsAlongChord(points, upper + 1, points.size() - 1)) return absl::OkStatus();
    cloud.points = JoinSides(points, upper);
    cloud.format = "airfoil, Lednicer";
  } else if (IsSelig(points)) {
    cloud.format = "airfoil, Selig";
  } else {
    return absl::OkStatus();
  }
  cloud.columns = {"x", "y"};
  cloud.ordered = true;
  cloud.closed = SquaredDistance(points[0], points[points.size() - 1], 2) == 0;
  cloud.notices.clear();  // They were doubts about the title.
  return absl::OkStatus();
}

}  // namespace skerry::reading
