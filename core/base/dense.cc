#include "core/base/dense.h"

#include <Eigen/Eigenvalues>

namespace skerry {

EigenSystem SymmetricEigen(int size, std::span<const double> matrix) {
  // Eigen blocks its products by the CPU's caches, which would change the last bits.
  [[maybe_unused]] static const bool kPinned =
      (Eigen::setCpuCacheSizes(32 << 10, 256 << 10, 2 << 20), true);
  const Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver(
      Eigen::MatrixXd(Eigen::Map<const Eigen::MatrixXd>(matrix.data(), size, size)));
  EigenSystem system{std::vector<double>(size), Points(size, size)};
  for (int i = 0; i < size; ++i) {
    system.values[i] = solver.eigenvalues()[size - 1 - i];
    for (int k = 0; k < size; ++k) system.vectors[i][k] = solver.eigenvectors()(k, size - 1 - i);
  }
  return system;
}

}  // namespace skerry
