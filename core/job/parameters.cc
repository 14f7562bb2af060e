#include "core/job/parameters.h"

#include <cmath>
#include <utility>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"

namespace skerry {

Parameter NumberKey(std::string key, double value, double low, double high, std::string meaning) {
  return {std::move(key), absl::StrCat(value), std::move(meaning), {}, low, high, false};
}

Parameter CountKey(std::string key, int value, int low, int high, std::string meaning) {
  Parameter parameter = NumberKey(std::move(key), value, low, high, std::move(meaning));
  parameter.whole = true;
  return parameter;
}

Parameter ChoiceKey(std::string key, const std::vector<std::string>& choices, std::string meaning) {
  return {std::move(key), choices.front(), std::move(meaning), choices};
}

double NumberParameter(const Settings& settings, const std::string& key) {
  double value = 0;
  return absl::SimpleAtod(settings.parameters.at(key), &value) ? value : NAN;
}

int CountParameter(const Settings& settings, const std::string& key) {
  return static_cast<int>(NumberParameter(settings, key));
}

bool Chose(const Settings& settings, const std::string& key, const std::string& choice) {
  return settings.parameters.at(key) == choice;
}

}  // namespace skerry
