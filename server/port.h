// A listening port whose connections go to a gRPC server. gRPC's own listener has no bound on its
// connections, and never accepts again once the process has run out of descriptors.
#pragma once

#include <atomic>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/status/statusor.h"

struct addrinfo;

namespace grpc::experimental {
class ExternalConnectionAcceptor;
}

namespace skerry::server {

class Port {
 public:
  // Listens on each address of the HOST:PORT that `option` gave. It hangs up on a connection that
  // would leave the process fewer than `spare_descriptors` below its limit on open files.
  static absl::StatusOr<std::unique_ptr<Port>> Open(const char* option, const std::string& address,
                                                    int spare_descriptors);
  Port(const Port&) = delete;
  Port& operator=(const Port&) = delete;
  ~Port();

  // Call it once, when the acceptor's server has started. That server must outlive this.
  void Serve(std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor);

  int number() const { return number_; }

  // Whether a connection that came now would be turned away. Thread-safe.
  bool IsFull() const;

 private:
  explicit Port(int spare_descriptors);
  int Bind(const addrinfo& address);
  bool HasRoomFor(int descriptor) const;
  void Accept(int listener);

  const int spare_descriptors_;
  int number_ = 0;
  std::vector<int> listeners_;
  std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor_;
  std::atomic<bool> closing_ = false;
  std::vector<std::thread> threads_;
};

// Raises the soft limit on open files, which systemd and shells set to 1,024, towards the hard one.
void RaiseOpenFileLimit();

}  // namespace skerry::server
