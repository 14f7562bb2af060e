// Bearer tokens. The coordinator's file has a line "ROLE NAME SHA-256" for each, so that reading it
// gives nobody a token.
#pragma once

#include <filesystem>
#include <map>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace skerry::server {

enum class Role { kClient, kWorker, kAdmin };

struct Identity {
  Role role = Role::kClient;
  std::string name;
};

// Makes a token, and adds its line to the file, which is created if need be.
absl::StatusOr<std::string> IssueToken(const std::string& path, const std::string& role,
                                       const std::string& name);

// Follows the file, so that adding or deleting a line needs no restart. Thread-safe.
class TokenFile {
 public:
  // InvalidArgument if the file is unreadable, or has a bad line.
  static absl::StatusOr<std::unique_ptr<TokenFile>> Open(const std::string& path);

  // Nothing if the token is not listed. Fails as Check does.
  absl::StatusOr<std::optional<Identity>> Find(std::string_view token);

  // Unavailable while the file is unreadable or being rewritten, which says nothing of any token.
  absl::Status Check();

 private:
  explicit TokenFile(std::string path) : path_(std::move(path)) {}

  // Keeps the good lines, and reports the first bad one.
  absl::Status Refresh();
  absl::Status CheckLocked();

  const std::string path_;
  std::mutex mutex_;
  std::optional<std::pair<std::filesystem::file_time_type, uintmax_t>> stamp_;
  std::map<std::string, Identity> identities_;  // By the token's hash.
};

}  // namespace skerry::server
