// Named data of any size. It is stored and streamed in parts, so no row and no message is large.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "server/store.h"

namespace skerry::server {

struct BlobKey {
  std::string holder;
  std::string name;
};

// Takes each part of a blob in turn, and says whether it wants more.
using PartSink = absl::FunctionRef<bool(std::string part)>;

// Replaces the blob.
void PutBlob(Transaction& sql, const BlobKey& key, std::string_view data);
// Parts count from 0. All but the last have exactly kChunkBytes.
void PutBlobPart(Transaction& sql, const BlobKey& key, int64_t part, std::string_view data);

// Empty if there is no such blob.
std::string GetBlob(Transaction& sql, const BlobKey& key);
// Nothing if it is missing or longer than `max_bytes`, which must be less than kChunkBytes.
std::optional<std::string> GetSmallBlob(Transaction& sql, const BlobKey& key, size_t max_bytes);

// Reads each part in a transaction of its own, so that a slow reader holds nobody up. `locate` is
// asked each time, and should fail once the blob may have changed or gone.
absl::Status StreamBlob(Store& store, absl::FunctionRef<absl::StatusOr<BlobKey>(Ledger&)> locate,
                        PartSink sink);

void DeleteBlob(Transaction& sql, const BlobKey& key);
void DeleteBlobs(Transaction& sql, const std::string& holder);

}  // namespace skerry::server
