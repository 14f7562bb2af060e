// Clouds in the store: their upload, their owners' quota and their removal.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "proto/digest.h"
#include "proto/skerry/v1/jobs.pb.h"
#include "server/blobs.h"
#include "server/store.h"

namespace skerry::server {

inline BlobKey CoordinatesBlob(const std::string& holder) { return {holder, "coordinates"}; }

// The holder of the owner's cloud with this id, if it is stored in full.
std::optional<std::string> FindCloud(Ledger& ledger, const std::string& owner,
                                     const std::string& id);
void DeleteCloud(Ledger& ledger, const std::string& holder);

// One upload, checked and stored a part at a time. If it is dropped unfinished, so is its data.
class CloudUpload {
 public:
  CloudUpload(Store& store, std::string owner, const v1::Cloud& cloud);
  CloudUpload(const CloudUpload&) = delete;
  CloudUpload& operator=(const CloudUpload&) = delete;
  ~CloudUpload();

  // Checks the limits and reserves the space. True if the owner already has the cloud, which ends
  // the upload.
  absl::StatusOr<bool> Begin();
  absl::Status Append(std::string_view coordinates);
  // Returns the cloud, with its id, once it is on disk.
  absl::StatusOr<v1::Cloud> Finish();

 private:
  absl::Status StorePart(std::string_view part);
  absl::Status KeepAlive(Ledger& ledger, const std::string& holder) const;

  Store& store_;
  const std::string owner_;
  v1::Cloud cloud_;
  const std::string holder_;
  Sha256 hash_;
  bool reserved_ = false;
  int64_t missing_bytes_ = 0;
  int64_t parts_ = 0;
  std::string pending_;  // Less than a whole part.
};

}  // namespace skerry::server
