#include "core/kernel/banded.h"

#include <algorithm>
#include <cmath>
#include <cstdint>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/kernel/banded.cc"
#include "hwy/foreach_target.h"
#include "hwy/highway.h"

HWY_BEFORE_NAMESPACE();
namespace skerry::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using BandTag = hn::CappedTag<double, 8>;
constexpr int kBandLanes = hn::MaxLanes(BandTag());
constexpr int kPanel = 4;  // Columns that are updated together.
constexpr int kTile = 3;   // Vectors of rows that are updated together.

// Subtracts, from one tile of the panel at `panel`, the products of the finished columns. Each
// entry takes its terms in column order, and the zeros beyond the band change nothing, so the
// tile's height does not reach the result.
HWY_INLINE void UpdateTile(double* matrix, size_t stride, int bandwidth, int panel, int row) {
  const BandTag d;
  hn::Vec<BandTag> sums[kPanel][kTile];
#pragma GCC unroll 12
  for (int e = 0; e < kPanel * kTile; ++e) {
    sums[e / kTile][e % kTile] =
        hn::LoadU(d, matrix + (panel + e / kTile) * stride + row + e % kTile * kBandLanes);
  }
  for (int k = std::max(0, std::max(row, panel) - bandwidth); k < panel; ++k) {
    const double* column = matrix + k * stride;
    hn::Vec<BandTag> rows[kTile];
#pragma GCC unroll 3
    for (int t = 0; t < kTile; ++t) rows[t] = hn::LoadU(d, column + row + t * kBandLanes);
#pragma GCC unroll 4
    for (int c = 0; c < kPanel; ++c) {
      const auto factor = hn::Set(d, column[panel + c]);
#pragma GCC unroll 3
      for (int t = 0; t < kTile; ++t) sums[c][t] = hn::NegMulAdd(rows[t], factor, sums[c][t]);
    }
  }
#pragma GCC unroll 12
  for (int e = 0; e < kPanel * kTile; ++e) {
    hn::StoreU(sums[e / kTile][e % kTile], d,
               matrix + (panel + e / kTile) * stride + row + e % kTile * kBandLanes);
  }
}

// Applies the panel's earlier columns to column j, and divides it by its pivot.
HWY_INLINE bool FinishColumn(double* matrix, size_t stride, int panel, int j, int end) {
  const BandTag d;
  double* column = matrix + j * stride;
  double pivot = column[j];
  for (int k = panel; k < j; ++k) pivot -= matrix[k * stride + j] * matrix[k * stride + j];
  if (!(pivot > 0)) return false;
  pivot = std::sqrt(pivot);
  const auto inverse = hn::Set(d, 1 / pivot);
  for (int row = j / kBandLanes * kBandLanes; row < end; row += kBandLanes) {
    auto sum = hn::LoadU(d, column + row);
    for (int k = panel; k < j; ++k) {
      const double* earlier = matrix + k * stride;
      sum = hn::NegMulAdd(hn::LoadU(d, earlier + row), hn::Set(d, earlier[j]), sum);
    }
    hn::StoreU(hn::Mul(sum, inverse), d, column + row);
  }
  column[j] = pivot;
  return true;
}

// Left-looking Cholesky by panels. Vectors start on cache lines, so they also cover a few entries
// above the diagonal; those lie in padding that nothing reads.
bool FactorWideBand(double* matrix, size_t stride, int size, int bandwidth) {
  for (int panel = 0; panel < size; panel += kPanel) {
    const int end = std::min(size, panel + kPanel + bandwidth);
    for (int row = panel / kBandLanes * kBandLanes; row < end; row += kTile * kBandLanes) {
      UpdateTile(matrix, stride, bandwidth, panel, row);
    }
    for (int j = panel; j < std::min(size, panel + kPanel); ++j) {
      if (!FinishColumn(matrix, stride, panel, j, end)) return false;
    }
  }
  return true;
}

// `x` needs room for eight more entries, which must be zero.
void SolveWideBand(const double* matrix, size_t stride, int size, int bandwidth, double* x) {
  const BandTag d;
  for (int j = 0; j < size; ++j) {
    const double* column = matrix + j * stride;
    x[j] /= column[j];
    const auto known = hn::Set(d, x[j]);
    const int end = std::min(size, j + bandwidth + 1);
    int row = j + 1;
    for (; row % 8 != 0; ++row) x[row] -= column[row] * x[j];
    for (; row < end; row += kBandLanes) {
      hn::StoreU(hn::NegMulAdd(hn::LoadU(d, column + row), known, hn::LoadU(d, x + row)), d,
                 x + row);
    }
  }
  for (int j = size - 1; j >= 0; --j) {
    const double* column = matrix + j * stride;
    const int end = std::min(size, j + bandwidth + 1);
    const int aligned = (j + 8) / 8 * 8;
    double lanes[8];  // Eight partial sums, whatever the vector width.
    for (int lane = 0; lane < 8; lane += kBandLanes) {
      auto sum = hn::Zero(d);
      for (int row = aligned; row < end; row += 8) {
        sum = hn::MulAdd(hn::LoadU(d, column + row + lane), hn::LoadU(d, x + row + lane), sum);
      }
      hn::StoreU(sum, d, lanes + lane);
    }
    double sum = ((lanes[0] + lanes[1]) + (lanes[2] + lanes[3])) +
                 ((lanes[4] + lanes[5]) + (lanes[6] + lanes[7]));
    for (int row = aligned - 1; row > j; --row) sum += column[row] * x[row];
    x[j] = (x[j] - sum) / column[j];
  }
}

}  // namespace skerry::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace skerry {
namespace {

HWY_EXPORT(FactorWideBand);
HWY_EXPORT(SolveWideBand);

constexpr int kWideBand = 16;  // Below this, vectors would be mostly padding.
constexpr int kBandPadding = 40;

}  // namespace

void BandedMatrix::Reset(int size, int bandwidth) {
  size_ = size;
  bandwidth_ = bandwidth;
  stride_ = bandwidth < kWideBand ? bandwidth : (bandwidth + kBandPadding + 7) / 8 * 8;
  entries_.assign(static_cast<size_t>(size + 4) * (stride_ + 1) + kBandPadding + 8, 0.0);
  first_ = (64 - reinterpret_cast<uintptr_t>(entries_.data()) % 64) % 64 / sizeof(double);
}

bool BandedMatrix::Factor() {
  if (bandwidth_ >= kWideBand) {
    return HWY_DYNAMIC_DISPATCH(FactorWideBand)(&(*this)(0, 0), stride_, size_, bandwidth_);
  }
  for (int j = 0; j < size_; ++j) {
    double* column = &(*this)(j, j);
    if (!(column[0] > 0)) return false;
    column[0] = std::sqrt(column[0]);
    const double inverse = 1 / column[0];
    const int reach = std::min(bandwidth_, size_ - 1 - j);
    for (int i = 1; i <= reach; ++i) column[i] *= inverse;
    for (int k = 1; k <= reach; ++k) {
      double* later = &(*this)(j + k, j + k);
      const double factor = column[k];
      for (int i = k; i <= reach; ++i) later[i - k] -= column[i] * factor;
    }
  }
  return true;
}

void BandedMatrix::Solve(std::span<double> x) const {
  if (bandwidth_ >= kWideBand) {
    thread_local std::vector<double> padded;
    padded.assign(x.begin(), x.end());
    padded.resize(x.size() + 16, 0.0);
    HWY_DYNAMIC_DISPATCH(SolveWideBand)
    (entries_.data() + first_, stride_, size_, bandwidth_, padded.data());
    std::copy_n(padded.begin(), x.size(), x.begin());
    return;
  }
  for (int j = 0; j < size_; ++j) {
    const double* column = &entries_[Offset(j, j)];
    const double known = x[j] /= column[0];
    for (int i = std::min(bandwidth_, size_ - 1 - j); i > 0; --i) x[j + i] -= column[i] * known;
  }
  for (int j = size_ - 1; j >= 0; --j) {
    const double* column = &entries_[Offset(j, j)];
    double sum = x[j];
    for (int i = std::min(bandwidth_, size_ - 1 - j); i > 0; --i) sum -= column[i] * x[j + i];
    x[j] = sum / column[0];
  }
}

}  // namespace skerry
#endif
