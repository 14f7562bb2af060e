// Usage: fragile_worker HOST:PORT POINTS
//
// A real worker of two threads, which dies as if by the kernel's out-of-memory killer when a task
// brings it a cloud of that many points.

#include <unistd.h>

#include <csignal>
#include <string>

#include "proto/channel.h"
#include "worker/engine.h"
#include "worker/worker.h"

namespace skerry::testing {
namespace {

class FragileEngine final : public worker::Engine {
 public:
  explicit FragileEngine(int deadly_size) : deadly_size_(deadly_size) {}

  std::string Fingerprint() const override { return worker::CoreEngine().Fingerprint(); }

  absl::StatusOr<Answer> Run(const v1::Task& task, const Points& cloud,
                             std::span<const std::string_view> inputs) const override {
    if (cloud.size() == deadly_size_) std::raise(SIGKILL);
    return worker::CoreEngine().Run(task, cloud, inputs);
  }

 private:
  const int deadly_size_;
};

}  // namespace
}  // namespace skerry::testing

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const skerry::testing::FragileEngine engine(std::stoi(argv[2]));
  const skerry::Worker worker(skerry::OpenChannels(argv[1], {}).value(),
                              {.threads = 2, .engine = &engine});
  pause();
}
