#pragma once

#include <span>

namespace skerry {

struct Errors {
  double rms = 0;
  double max = 0;
};

// Of `distances`, less the sorted rows `outliers`. The order of the rows changes no bit.
Errors SummariseErrors(std::span<const double> distances, std::span<const int> outliers = {});

}  // namespace skerry
