#include "core/engine/ineffective_options.h"

#include "absl/strings/str_cat.h"

namespace skerry::engine {

bool FitsEveryPoint(const Settings& settings) {
  return settings.verb == Verb::kFit && settings.method != Settings().method &&
         settings.method != kArcsMethod;
}

void NoteIneffectiveOptions(const Settings& complete, Remarks& remarks) {
  if (complete.topology != Settings().topology && complete.islands == 1) {
    remarks.notices.emplace_back(
        "--topology has no effect, as there is only one island. Raise --islands, or drop it.");
  }
  // The weights of a face of degree 1 do change how its cells twist.
  if (complete.rational && complete.degree == 1 && complete.shape == Shape::kCurve) {
    remarks.notices.emplace_back(
        "--rational has no effect with --degree 1, as weights cannot bend a straight segment. "
        "Raise --degree, or drop it.");
  }
  if (!complete.keep_outliers && FitsEveryPoint(complete)) {
    remarks.decisions.emplace_back(
        "outliers", absl::StrCat("not looked for, as --method ", complete.method,
                                 " fits every point (the default method sets strays aside)"));
  }
}

void NoteFittedStrays(Result& result) {
  constexpr double kStrayErrors = 12;  // Noise reaches about 5 RMS errors, and a missed edge 10.
  if (result.settings.keep_outliers || !FitsEveryPoint(result.settings)) return;
  const auto& metrics = result.front[result.recommended].metrics;
  if (metrics.at(Objective::kMaxError) <= kStrayErrors * metrics.at(Objective::kError)) return;
  result.remarks.notices.push_back(absl::StrCat(
      "Some points lie far off the rest, and --outliers auto has no effect with --method ",
      result.settings.method, ", which fits them too. Remove them, or use the default method."));
}

}  // namespace skerry::engine
