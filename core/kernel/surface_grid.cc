#include "core/kernel/surface_grid.h"

#include <array>
#include <vector>

namespace skerry {

Points EvaluateGrid(const Surface& surface, std::span<const double> u, std::span<const double> v) {
  using Homogeneous = std::array<double, 4>;
  const int columns = static_cast<int>(v.size());
  const int rows = surface.u.distinct_count();
  // Each row of the net, evaluated along v.
  std::vector<Homogeneous> along(static_cast<size_t>(rows) * columns, Homogeneous{});
  for (int column = 0; column < columns; ++column) {
    const Basis basis = surface.v.At(v[column]);
    for (int j = 0; j <= surface.v.degree(); ++j) {
      int index = surface.v.Wrap(basis.first + j);
      for (int i = 0; i < rows; ++i, index += surface.v.distinct_count()) {
        const double share =
            basis.value[0][j] * (surface.weights.empty() ? 1 : surface.weights[index]);
        Homogeneous& sum = along[i * columns + column];
        for (int k = 0; k < 3; ++k) sum[k] += share * surface.control[index][k];
        sum[3] += share;
      }
    }
  }
  Points grid(3, static_cast<int>(u.size()) * columns);
  std::vector<Homogeneous> line(columns);
  for (size_t row = 0; row < u.size(); ++row) {
    const Basis basis = surface.u.At(u[row]);
    line.assign(columns, Homogeneous{});
    for (int i = 0; i <= surface.u.degree(); ++i) {
      const Homogeneous* source = &along[surface.u.Wrap(basis.first + i) * columns];
      const double share = basis.value[0][i];
      for (int column = 0; column < columns; ++column) {
        const Homogeneous term = source[column];
        for (int k = 0; k < 4; ++k) line[column][k] += share * term[k];
      }
    }
    for (int column = 0; column < columns; ++column) {
      const double inverse = surface.weights.empty() ? 1 : 1 / line[column][3];
      for (int k = 0; k < 3; ++k) grid[row * columns + column][k] = line[column][k] * inverse;
    }
  }
  return grid;
}

}  // namespace skerry
