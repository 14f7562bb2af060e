#include "proto/security.h"

#include <arpa/inet.h>

#include <cerrno>
#include <cstring>
#include <fstream>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"

namespace skerry {
namespace {

absl::StatusOr<std::string> ReadPem(std::string_view option, const std::string& path,
                                    const std::string& label) {
  if (path.empty()) return "";
  SKERRY_ASSIGN_OR_RETURN(std::string text, ReadOptionFile(option, path));
  if (!absl::StrContains(text, label + "-----")) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: %s holds no %s in PEM form. Name the right file.", option, path, label));
  }
  return text;
}

}  // namespace

absl::StatusOr<std::string> ReadOptionFile(std::string_view option, const std::string& path) {
  constexpr size_t kMaxBytes = 16 << 20;
  std::ifstream file(path, std::ios::binary);
  std::string text;
  char block[4096];
  while (text.size() <= kMaxBytes && (file.read(block, sizeof block) || file.gcount() > 0)) {
    text.append(block, file.gcount());
  }
  if (!file.eof()) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: cannot read %s: %s.", option, path, file ? "it is too large" : std::strerror(errno)));
  }
  return text;
}

absl::StatusOr<TlsFiles> ReadTlsFiles(const SecurityOptions& options) {
  if (options.tls_cert.empty() != options.tls_key.empty()) {
    return absl::InvalidArgumentError("--tls-cert and --tls-key go together. Give both.");
  }
  TlsFiles files;
  SKERRY_ASSIGN_OR_RETURN(files.cert, ReadPem("--tls-cert", options.tls_cert, "CERTIFICATE"));
  SKERRY_ASSIGN_OR_RETURN(files.key, ReadPem("--tls-key", options.tls_key, "PRIVATE KEY"));
  SKERRY_ASSIGN_OR_RETURN(files.ca, ReadPem("--tls-ca", options.tls_ca, "CERTIFICATE"));
  return files;
}

bool Address::IsLoopback() const {
  in_addr ipv4{};
  if (inet_pton(AF_INET, host.c_str(), &ipv4) == 1) return ntohl(ipv4.s_addr) >> 24 == 127;
  return host == "localhost" || host == "[::1]";
}

absl::StatusOr<Address> ParseAddress(std::string_view option, std::string_view text) {
  const size_t colon = text.rfind(':');
  Address address{std::string(text.substr(0, colon))};
  const bool bracketed = address.host.starts_with('[') && address.host.ends_with(']');
  if (colon == std::string_view::npos || address.host.empty() ||
      address.host.find_first_of(bracketed ? "/ @" : "/ @:") != std::string::npos ||
      !absl::SimpleAtoi(std::string(text.substr(colon + 1)), &address.port) || address.port < 0 ||
      address.port > 65535) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s is \"%s\", not HOST:PORT. Write it like 127.0.0.1:7611.", option, text));
  }
  return address;
}

}  // namespace skerry
