// How a program proves who it is, and checks its peer. docs/security.md has the rules.
#pragma once

#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace skerry {

// All but `insecure` name files, so that no secret goes on a command line.
struct SecurityOptions {
  std::string tls_cert;
  std::string tls_key;
  std::string tls_ca;
  std::string token_file;
  bool insecure = false;
};

// The contents of the PEM files. Each is empty if its option was not given.
struct TlsFiles {
  std::string cert;
  std::string key;
  std::string ca;
};

// Fails with InvalidArgument, naming the option, if a file is unreadable or of the wrong kind.
absl::StatusOr<TlsFiles> ReadTlsFiles(const SecurityOptions& options);

// Reads the small file that `option` names. Fails with InvalidArgument.
absl::StatusOr<std::string> ReadOptionFile(std::string_view option, const std::string& path);

struct Address {
  std::string host;  // An IPv6 address keeps its brackets.
  int port = 0;

  bool IsLoopback() const;
};

// Parses the HOST:PORT that `option` was given. Fails with InvalidArgument.
absl::StatusOr<Address> ParseAddress(std::string_view option, std::string_view text);

}  // namespace skerry
