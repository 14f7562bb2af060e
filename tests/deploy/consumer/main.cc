// Fits an arc of the unit circle: in this process, or with `HOST:PORT FOLDER` on a coordinator.
#include <skerry/skerry.h>

#include <cmath>
#include <iostream>

int main(int argc, char** argv) {
  skerry::api::Connection connection;
  if (argc == 3) {
    connection.server = argv[1];
    connection.tls_ca = std::string(argv[2]) + "/ca.crt";
    connection.token_file = std::string(argv[2]) + "/token";
  }
  skerry::api::Points arc = {2, {}};
  for (int k = 0; k < 60; ++k) {
    arc.coordinates.insert(arc.coordinates.end(), {std::cos(k / 20.0), std::sin(k / 20.0)});
  }
  skerry::api::Options options;
  options.tolerance = 1e-3;

  const skerry::api::Result result = skerry::api::Client(connection).Fit(arc, options);
  const std::vector<double> middle = result.best().curves[0].At(0.5);
  const double radius = std::hypot(middle[0], middle[1]);
  std::cout << result.best().metrics.at("size") << " control points, radius " << radius << '\n';
  return std::abs(radius - 1) < 2e-3 ? 0 : 1;
}
