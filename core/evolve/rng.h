#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <numbers>
#include <span>
#include <utility>
#include <vector>

namespace skerry {

// A random stream that gives the same numbers with every standard library: SplitMix64 (Steele, Lea
// and Flood, 2014), started from a hash of its key.
class Rng {
 public:
  // Key a stream by what it serves: {seed, island, epoch, individual}.
  Rng(std::initializer_list<uint64_t> key) {
    for (const uint64_t part : key) state_ = Next() ^ part;
  }

  uint64_t Next() {
    uint64_t z = state_ += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return z ^ (z >> 31);
  }

  // In [0, 1).
  double Uniform() { return static_cast<double>(Next() >> 11) * 0x1p-53; }
  double Uniform(double low, double high) { return low + (high - low) * Uniform(); }
  // In [0, count).
  int Below(int count) { return static_cast<int>(Uniform() * count); }
  bool Chance(double probability) { return Uniform() < probability; }
  // Mean 0 and variance 1, by Box and Muller's method.
  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(2 * std::numbers::pi * Uniform());
  }
  // An index, drawn in proportion to `weights`; the last if all are zero.
  int Weighted(std::span<const double> weights) {
    double left = 0;
    for (const double weight : weights) left += weight;
    left *= Uniform();
    int index = 0;
    while (index + 1 < static_cast<int>(weights.size()) && (left -= weights[index]) >= 0) ++index;
    return index;
  }
  template <class T>
  void Shuffle(std::vector<T>& items) {
    for (int i = static_cast<int>(items.size()); i > 1; --i) {
      std::swap(items[i - 1], items[Below(i)]);
    }
  }

 private:
  uint64_t state_ = 0;
};

}  // namespace skerry
