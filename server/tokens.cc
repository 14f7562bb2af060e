#include "server/tokens.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "core/base/status_macros.h"
#include "proto/digest.h"
#include "proto/security.h"

namespace skerry::server {
namespace {

std::optional<Role> ParseRole(const std::string& word) {
  if (word == "client") return Role::kClient;
  if (word == "worker") return Role::kWorker;
  if (word == "admin") return Role::kAdmin;
  return std::nullopt;
}

bool IsTokenName(const std::string& name) {
  return !name.empty() && name.size() <= 128 && std::ranges::all_of(name, absl::ascii_isgraph);
}

absl::Status AppendLine(const std::string& path, std::string line) {
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC, 0600);
  char last = '\n';
  if (file >= 0 && lseek(file, -1, SEEK_END) >= 0 && read(file, &last, 1) == 1 && last != '\n') {
    line.insert(0, "\n");
  }
  const bool written =
      file >= 0 && write(file, line.data(), line.size()) == line.size() && fsync(file) == 0;
  const int error = errno;
  if (file >= 0) close(file);
  if (written) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("--token-file: cannot write ", path, ": ", std::strerror(error), "."));
}

}  // namespace

absl::StatusOr<std::string> IssueToken(const std::string& path, const std::string& role,
                                       const std::string& name) {
  if (!ParseRole(role)) return absl::InvalidArgumentError("--role is client, worker or admin.");
  if (!IsTokenName(name)) {
    return absl::InvalidArgumentError("--name is 1 to 128 ASCII characters, with no space.");
  }
  std::error_code ignored;
  if (std::filesystem::exists(path, ignored)) {
    SKERRY_RETURN_IF_ERROR(TokenFile::Open(path).status());
  }
  std::string token = "skerry_" + RandomHex(32);
  SKERRY_RETURN_IF_ERROR(
      AppendLine(path, absl::StrCat(role, " ", name, " ", Sha256Hex(token), "\n")));
  return token;
}

absl::StatusOr<std::unique_ptr<TokenFile>> TokenFile::Open(const std::string& path) {
  std::unique_ptr<TokenFile> file(new TokenFile(path));
  SKERRY_RETURN_IF_ERROR(file->Refresh());
  return file;
}

absl::StatusOr<std::optional<Identity>> TokenFile::Find(std::string_view token) {
  const std::string hash = Sha256Hex(token);
  const std::lock_guard lock(mutex_);
  SKERRY_RETURN_IF_ERROR(CheckLocked());
  const auto found = identities_.find(hash);
  if (found == identities_.end()) return std::nullopt;
  return found->second;
}

absl::Status TokenFile::Check() {
  const std::lock_guard lock(mutex_);
  return CheckLocked();
}

absl::Status TokenFile::CheckLocked() {
  // A shell's `>` empties the file before anything is written. One that stays empty admits nobody.
  constexpr std::chrono::seconds kRewriteTime(2);
  Refresh().IgnoreError();  // A line that cannot be read admits nobody.
  if (stamp_ && (stamp_->second > 0 ||
                 std::chrono::abs(std::chrono::file_clock::now() - stamp_->first) > kRewriteTime)) {
    return absl::OkStatus();
  }
  return absl::UnavailableError(
      "The coordinator's --token-file is missing, empty or unreadable. Calls go on once it is "
      "back.");
}

absl::Status TokenFile::Refresh() {
  std::error_code ignored;
  const std::pair stamp(std::filesystem::last_write_time(path_, ignored),
                        std::filesystem::file_size(path_, ignored));
  if (stamp_ == stamp) return absl::OkStatus();
  stamp_.reset();
  identities_.clear();
  SKERRY_ASSIGN_OR_RETURN(const std::string text, ReadOptionFile("--token-file", path_));
  stamp_ = stamp;
  absl::Status status;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(text, '\n')) {
    ++number;
    const std::vector<std::string> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    if (words.empty() || words[0].starts_with('#')) continue;
    const std::optional<Role> role = ParseRole(words[0]);
    if (role && words.size() == 3 && IsTokenName(words[1]) && words[2].size() == 64) {
      identities_[words[2]] = {*role, words[1]};
    } else {  // The line is not quoted, for it may be a token.
      status.Update(absl::InvalidArgumentError(absl::StrCat(
          "--token-file: line ", number, " of ", path_,
          " is not ROLE NAME HASH. Name the file that `skerry-server token` writes to.")));
    }
  }
  return status;
}

}  // namespace skerry::server
