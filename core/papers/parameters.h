// Short ways to list a method's `--set` keys, and to read them.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "core/job/method.h"

namespace skerry::papers {

inline constexpr int kPublishedDegree = 3;
inline constexpr int kMostSteps = 10'000'000;
inline constexpr int kLargestPopulation = 2000;

inline Parameter Number(std::string key, double value, double low, double high,
                        std::string meaning) {
  return {std::move(key), absl::StrCat(value), std::move(meaning), {}, low, high, false};
}

inline Parameter Count(std::string key, int value, int low, int high, std::string meaning) {
  Parameter parameter = Number(std::move(key), value, low, high, std::move(meaning));
  parameter.whole = true;
  return parameter;
}

// The first choice is the default.
inline Parameter Choice(std::string key, const std::vector<std::string>& choices,
                        std::string meaning) {
  return {std::move(key), choices.front(), std::move(meaning), choices};
}

inline int CountOf(const Settings& settings, const std::string& key) {
  return static_cast<int>(NumberParameter(settings, key));
}

inline bool Chose(const Settings& settings, const std::string& key, const std::string& choice) {
  return settings.parameters.at(key) == choice;
}

inline int DegreeOf(const Settings& settings) { return settings.degree.value_or(kPublishedDegree); }

}  // namespace skerry::papers
