// What the SQLite store needs to know of the disk that it lies on.
#pragma once

#include <cstdint>
#include <istream>
#include <optional>
#include <string>

namespace skerry::server {

// Holds some space on a file's disk, in a file with no name, so that there is room to delete data
// when the disk is full. It takes at most half of what is free.
class SpaceReserve {
 public:
  explicit SpaceReserve(std::string beside) : beside_(std::move(beside)) {}
  SpaceReserve(const SpaceReserve&) = delete;
  SpaceReserve& operator=(const SpaceReserve&) = delete;
  ~SpaceReserve() { Release(); }

  void Fill();
  void Release();

 private:
  const std::string beside_;
  int file_ = -1;
  int64_t bytes_ = 0;
};

// The type of the file system that holds an absolute path, if it is one that hosts share over a
// network. `mounts` reads as /proc/self/mounts does.
std::optional<std::string> NetworkFileSystem(const std::string& path, std::istream& mounts);

}  // namespace skerry::server
