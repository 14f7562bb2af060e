#include "server/store/disk.h"

#include <fcntl.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdlib>
#include <vector>

#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"

namespace skerry::server {
namespace {

// Twice the write-ahead log's usual size: its pages must reach the store before the store shrinks.
constexpr int64_t kReserveBytes = 32 << 20;

constexpr std::array kNetworkTypes = {
    "9p",         "afs",  "beegfs", "ceph",   "cifs", "fuse.ceph-fuse", "fuse.glusterfs",
    "fuse.sshfs", "gfs2", "gpfs",   "lustre", "nfs",  "nfs4",           "ocfs2",
    "panfs",      "smb3", "wekafs"};

}  // namespace

void SpaceReserve::Fill() {
  if (bytes_ == kReserveBytes) return;
  if (file_ < 0) {
    std::string name = beside_ + "-reserve-XXXXXX";
    file_ = mkostemp(name.data(), O_CLOEXEC);
    if (file_ < 0) return;
    unlink(name.c_str());
  }
  struct statvfs disk {};
  if (fstatvfs(file_, &disk) != 0) return;
  const int64_t room = bytes_ + static_cast<int64_t>(disk.f_bavail * disk.f_frsize);
  const int64_t wanted = std::min(kReserveBytes, room / 2);
  // Keeping the size at 0 leaves a limit on the size of files out of it.
  if (wanted > bytes_ && fallocate(file_, FALLOC_FL_KEEP_SIZE, 0, wanted) == 0) bytes_ = wanted;
}

void SpaceReserve::Release() {
  if (file_ >= 0) close(file_);
  file_ = -1;
  bytes_ = 0;
}

std::optional<std::string> NetworkFileSystem(const std::string& path, std::istream& mounts) {
  std::string type;
  size_t longest = 0;
  for (std::string line; std::getline(mounts, line);) {
    const std::vector<std::string> fields = absl::StrSplit(line, ' ');
    if (fields.size() < 3) continue;
    std::string folder = absl::StrReplaceAll(fields[1], {{"\\040", " "}});
    if (!folder.ends_with('/')) folder += '/';
    if (!path.starts_with(folder) || folder.size() < longest) continue;
    longest = folder.size();  // Of equals, the later mount hides the earlier.
    type = fields[2];
  }
  if (std::ranges::count(kNetworkTypes, type) == 0) return std::nullopt;
  return type;
}

}  // namespace skerry::server
