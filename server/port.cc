#include "server/port.h"

#include <fcntl.h>
#include <grpcpp/server_builder.h>
#include <netdb.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"

namespace skerry::server {
namespace {

// Each connection costs memory, so even a generous hard limit is not taken whole.
constexpr rlim_t kWantedOpenFiles = 65'536;

using AddressList = std::unique_ptr<addrinfo, decltype(&freeaddrinfo)>;

AddressList Resolve(std::string host) {
  if (host.starts_with('[')) host = host.substr(1, host.size() - 2);
  addrinfo hints{};
  hints.ai_socktype = SOCK_STREAM;
  addrinfo* list = nullptr;
  if (getaddrinfo(host.c_str(), "0", &hints, &list) != 0) list = nullptr;
  return {list, freeaddrinfo};
}

in_port_t& PortOf(sockaddr_storage& address) {
  return address.ss_family == AF_INET ? reinterpret_cast<sockaddr_in&>(address).sin_port
                                      : reinterpret_cast<sockaddr_in6&>(address).sin6_port;
}

void SetOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

}  // namespace

Port::Port(int spare_descriptors) : spare_descriptors_(spare_descriptors) {}

absl::StatusOr<std::unique_ptr<Port>> Port::Open(const char* option, const std::string& address,
                                                 int spare_descriptors) {
  SKERRY_ASSIGN_OR_RETURN(const Address parsed, ParseAddress(option, address));
  std::unique_ptr<Port> port(new Port(spare_descriptors));
  port->number_ = parsed.port;
  // Either wildcard means both families, or IPv4 alone on a host without IPv6.
  const bool wildcard = parsed.host == "0.0.0.0" || parsed.host == "[::]";
  bool taken = false;
  for (const std::string& host :
       wildcard ? std::vector<std::string>{"[::]", "0.0.0.0"} : std::vector{parsed.host}) {
    const AddressList list = Resolve(host);
    for (const addrinfo* one = list.get(); one != nullptr; one = one->ai_next) {
      const auto repeats = [one](const addrinfo* other) {
        return other->ai_addrlen == one->ai_addrlen &&
               std::memcmp(other->ai_addr, one->ai_addr, one->ai_addrlen) == 0;
      };
      const addrinfo* first = list.get();
      while (!repeats(first)) first = first->ai_next;
      if (first == one) taken |= port->Bind(*one) == EADDRINUSE;
    }
    if (!port->listeners_.empty()) break;
  }
  if (!taken && !port->listeners_.empty()) return port;
  return absl::FailedPreconditionError(absl::StrCat(
      "Cannot listen on ", address, ". Check that no other program has the port, and that ", option,
      " names this host."));
}

// Returns errno, or 0.
int Port::Bind(const addrinfo& address) {
  const int listener = socket(address.ai_family, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
  if (listener < 0) return errno;
  SetOption(listener, SOL_SOCKET, SO_REUSEADDR, 1);
  if (address.ai_family == AF_INET6) SetOption(listener, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  sockaddr_storage local{};
  std::memcpy(&local, address.ai_addr, address.ai_addrlen);
  PortOf(local) = htons(number_);
  auto* const generic = reinterpret_cast<sockaddr*>(&local);
  socklen_t size = address.ai_addrlen;
  if (bind(listener, generic, size) != 0 || listen(listener, SOMAXCONN) != 0 ||
      getsockname(listener, generic, &size) != 0) {
    const int error = errno;
    close(listener);
    return error;
  }
  number_ = ntohs(PortOf(local));
  listeners_.push_back(listener);
  return 0;
}

Port::~Port() {
  closing_ = true;
  for (const int listener : listeners_) shutdown(listener, SHUT_RDWR);  // Ends the thread's wait.
  for (std::thread& thread : threads_) thread.join();
  for (const int listener : listeners_) close(listener);
}

void Port::Serve(std::unique_ptr<grpc::experimental::ExternalConnectionAcceptor> acceptor) {
  acceptor_ = std::move(acceptor);
  for (const int listener : listeners_) {
    threads_.emplace_back([this, listener] {
      while (!closing_) Accept(listener);
    });
  }
}

// A new descriptor is the lowest that is free, so its number says how many are in use.
bool Port::HasRoomFor(int descriptor) const {
  rlimit limit{};
  return descriptor >= 0 && getrlimit(RLIMIT_NOFILE, &limit) == 0 &&
         descriptor + std::min<rlim_t>(spare_descriptors_, limit.rlim_cur / 2) < limit.rlim_cur;
}

bool Port::IsFull() const {
  const int next = fcntl(listeners_[0], F_DUPFD_CLOEXEC, 0);
  if (next >= 0) close(next);
  return !HasRoomFor(next);
}

void Port::Accept(int listener) {
  constexpr int kLongestWaitMs = 1000;
  pollfd pending{listener, POLLIN, 0};
  if (poll(&pending, 1, kLongestWaitMs) <= 0 || closing_) return;
  const int connection = accept4(listener, nullptr, nullptr, SOCK_CLOEXEC | SOCK_NONBLOCK);
  if (connection < 0) {  // What was short may come free.
    if (errno != EAGAIN && errno != ECONNABORTED) absl::SleepFor(absl::Milliseconds(50));
    return;
  }
  if (!HasRoomFor(connection)) {
    close(connection);
    return;
  }
  SetOption(connection, IPPROTO_TCP, TCP_NODELAY, 1);
  grpc::experimental::ExternalConnectionAcceptor::NewConnectionParameters parameters;
  parameters.listener_fd = listener;
  parameters.fd = connection;
  acceptor_->HandleNewConnection(&parameters);
}

void RaiseOpenFileLimit() {
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0) return;
  limit.rlim_cur = std::max(limit.rlim_cur, std::min(limit.rlim_max, kWantedOpenFiles));
  setrlimit(RLIMIT_NOFILE, &limit);
}

}  // namespace skerry::server
