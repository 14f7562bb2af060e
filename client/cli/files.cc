#include "client/cli/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <climits>
#include <cstring>
#include <filesystem>
#include <set>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/console.h"
#include "core/base/status_macros.h"
#include "proto/digest.h"

namespace skerry::cli {
namespace {

namespace fs = std::filesystem;

// Protobuf parses no more than this.
constexpr size_t kLargestJson = INT_MAX;

// The file that writing to `path` would change, even through a link to one that is not there yet.
fs::path Resolved(const std::string& path) {
  constexpr int kMostLinks = 40;
  std::error_code error;
  fs::path target = fs::absolute(path, error);
  for (int links = 0; links < kMostLinks && fs::is_symlink(target, error); ++links) {
    target = target.parent_path() / fs::read_symlink(target, error);
  }
  const fs::path canonical = fs::weakly_canonical(target, error);
  return error ? target : canonical;
}

absl::Status CheckWritable(const std::string& path) {
  const auto refuse = [&path](const std::string& cause) {
    return absl::InvalidArgumentError(absl::StrCat("-o ", path, ": ", cause));
  };
  const fs::path target = Resolved(path);
  std::error_code error;
  const fs::file_status status = fs::status(target, error);
  if (fs::is_directory(status)) return refuse("that is a folder. Name a file in it.");
  if (!fs::is_directory(target.parent_path(), error)) {
    return refuse(absl::StrCat("there is no folder ", target.parent_path().string(),
                               ". Make it, or choose another."));
  }
  if (target.filename().string().size() > NAME_MAX) return refuse("the name is too long.");
  if ((fs::exists(status) && access(target.c_str(), W_OK) != 0) ||
      (!fs::is_other(status) && access(target.parent_path().c_str(), W_OK | X_OK) != 0)) {
    return refuse(absl::StrCat(std::strerror(errno), ". Choose a place that you may write to."));
  }
  return absl::OkStatus();
}

// Writes all, and closes `file`. On failure, errno has the cause.
bool WriteAndClose(int file, std::string_view bytes) {
  if (file < 0) return false;
  ssize_t written = 0;
  while (!bytes.empty() && (written = write(file, bytes.data(), bytes.size())) > 0) {
    bytes.remove_prefix(written);
  }
  const bool stored = bytes.empty() && (fsync(file) == 0 || errno == EINVAL);  // A pipe's EINVAL.
  return close(file) == 0 && stored;
}

int CreateNew(const fs::path& path) {
  return open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
}

absl::Status WriteFailure(const std::string& path) {
  return absl::DataLossError(absl::StrCat("Cannot write ", path, ": ", std::strerror(errno), "."));
}

}  // namespace

std::string Stem(const std::string& path) {
  if (path == kStandardStream) return "stdin";
  fs::path name = fs::path(path).filename();
  if (absl::EndsWithIgnoreCase(path, ".gz") || absl::EndsWithIgnoreCase(path, ".fit.json")) {
    name = name.stem();
  }
  return name.stem().string();
}

std::vector<std::string> ExpandOutputs(const std::vector<std::string>& patterns,
                                       const std::string& input) {
  std::vector<std::string> outputs = patterns;
  for (std::string& output : outputs) absl::StrReplaceAll({{"{}", Stem(input)}}, &output);
  return outputs;
}

absl::Status CheckInputs(const std::vector<std::string>& inputs) {
  if (std::ranges::count(inputs, kStandardStream) < 2) return absl::OkStatus();
  return absl::InvalidArgumentError("Standard input can be read only once. Name \"-\" once.");
}

absl::Status CheckDestinations(const std::vector<std::string>& outputs,
                               const std::vector<std::string>& inputs) {
  std::set<fs::path> read;
  for (const std::string& input : inputs) read.insert(Resolved(input));
  std::set<fs::path> written;
  for (const std::string& output : outputs) {
    if (output == kStandardStream) continue;
    if (read.contains(Resolved(output))) {
      return absl::InvalidArgumentError(
          absl::StrCat("-o ", output, " would replace an input. Choose another name."));
    }
    if (!written.insert(Resolved(output)).second) {
      return absl::InvalidArgumentError(
          absl::StrCat("-o ", output,
                       " would be written twice. With several files, put {} in the name for each "
                       "one's stem, and see that the stems differ."));
    }
    SKERRY_RETURN_IF_ERROR(CheckWritable(output));
  }
  return absl::OkStatus();
}

absl::Status WriteAtomically(const std::string& path, std::string_view bytes) {
  if (path == kStandardStream) return Print(bytes);
  const fs::path target = Resolved(path);
  struct stat old {};
  const bool exists = stat(target.c_str(), &old) == 0;
  if (exists && !S_ISREG(old.st_mode)) {  // A pipe or a device must stay one.
    return WriteAndClose(open(target.c_str(), O_WRONLY | O_CLOEXEC), bytes) ? absl::OkStatus()
                                                                            : WriteFailure(path);
  }
  const fs::path draft = target.parent_path() / (".skerry-" + RandomHex(6));
  const int file = CreateNew(draft);
  if (exists && file >= 0) fchmod(file, old.st_mode & ACCESSPERMS);
  if (WriteAndClose(file, bytes) && rename(draft.c_str(), target.c_str()) == 0) {
    return absl::OkStatus();
  }
  absl::Status failure = WriteFailure(path);
  unlink(draft.c_str());
  return failure;
}

bool ShareOnlyStem(const std::string& a, const std::string& b) {
  return Stem(a) == Stem(b) && Resolved(a) != Resolved(b);
}

absl::StatusOr<std::string> MoveAside(const std::string& path) {
  for (int number = 1;; ++number) {
    const fs::path name =
        fs::path(path).replace_filename(absl::StrCat(Stem(path), "-", number, ".fit.json"));
    if (const int file = CreateNew(name); file >= 0) {  // No other process can take the name now.
      close(file);
      if (rename(path.c_str(), name.c_str()) == 0) return name.string();
    }
    if (errno != EEXIST) return WriteFailure(name);
  }
}

absl::StatusOr<std::string> WriteAnywhere(const std::string& stem, std::string_view bytes) {
  const std::string unique = absl::StrCat(stem, "-", RandomHex(3), ".fit.json");
  std::error_code error;
  absl::Status failure;
  for (const fs::path& path :
       {fs::path(stem + ".fit.json"), fs::path(unique), fs::temp_directory_path(error) / unique}) {
    const int file = CreateNew(path);
    if (WriteAndClose(file, bytes)) return path.string();
    failure = WriteFailure(path);
    if (file >= 0) unlink(path.c_str());
  }
  return failure;
}

absl::StatusOr<std::string> ReadWholeFile(const std::string& path) {
  const int file =
      path == kStandardStream ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const absl::Cleanup closer = [file] { close(file); };
  std::string bytes;
  char buffer[1 << 16];
  ssize_t count = -1;
  while (file >= 0 && (count = read(file, buffer, sizeof buffer)) > 0) {
    bytes.append(buffer, count);
    if (bytes.size() > kLargestJson) {
      return absl::InvalidArgumentError(absl::StrCat(path, ": it is past the limit of 2 GiB."));
    }
  }
  if (count < 0) {
    return absl::InvalidArgumentError(absl::StrCat(path, ": ", std::strerror(errno), "."));
  }
  return bytes;
}

}  // namespace skerry::cli
