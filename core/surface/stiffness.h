#pragma once

#include <algorithm>
#include <tuple>
#include <vector>

namespace skerry {

// A factor on the bending energy over the unit square of parameters. It rises where a surface tries
// to fold, and does not depend on the knots, so offspring inherit it.
class Stiffness {
 public:
  double At(double u, double v) const {
    return factors_.empty() ? 1 : factors_[Step(u) * kSide + Step(v)];
  }

  // Marks the box for the next Raise.
  void Mark(double u_low, double u_high, double v_low, double v_high) {
    marks_.resize(kSide * kSide);
    for (int i = Step(u_low); i <= Step(u_high); ++i) {
      for (int j = Step(v_low); j <= Step(v_high); ++j) marks_[i * kSide + j] = 1;
    }
  }
  void Raise() {
    factors_.resize(kSide * kSide, 1);
    for (size_t at = 0; at < marks_.size(); ++at) {
      if (marks_[at] != 0) factors_[at] = std::min(1e8F, 4 * factors_[at]);
    }
    marks_.clear();
  }
  void Relax(float share) {
    for (float& factor : factors_) factor = std::max(1.0F, share * factor);
  }

  auto Fields() { return std::tie(factors_); }

 private:
  static constexpr int kSide = 32;
  static int Step(double u) { return std::clamp(static_cast<int>(u * kSide), 0, kSide - 1); }

  std::vector<float> factors_;
  std::vector<char> marks_;
};

}  // namespace skerry
