#include "core/job/method.h"

#include <cmath>

#include "absl/strings/numbers.h"

namespace skerry {

double NumberParameter(const Settings& settings, const std::string& key) {
  const auto entry = settings.parameters.find(key);
  double value = 0;
  const bool known = entry != settings.parameters.end() && absl::SimpleAtod(entry->second, &value);
  return known ? value : NAN;
}

}  // namespace skerry
