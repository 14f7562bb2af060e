#include "server/blobs.h"

#include "core/base/status_macros.h"
#include "proto/cloud.h"

namespace skerry::server {

void PutBlob(Transaction& sql, const BlobKey& key, std::string_view data) {
  int64_t part = 0;
  for (; part == 0 || part * kChunkBytes < data.size(); ++part) {
    PutBlobPart(sql, key, part, data.substr(part * kChunkBytes, kChunkBytes));
  }
  sql.Execute("DELETE FROM blobs WHERE holder = $1 AND name = $2 AND part >= $3", key.holder,
              key.name, part);
}

// Each task replaces a state and a schedule. Doing so in place writes far fewer pages.
void PutBlobPart(Transaction& sql, const BlobKey& key, int64_t part, std::string_view data) {
  sql.Execute(
      "INSERT INTO blobs VALUES ($1, $2, $3, $4)"
      " ON CONFLICT (holder, name, part) DO UPDATE SET data = excluded.data",
      key.holder, key.name, part, Binary{data});
}

std::string GetBlob(Transaction& sql, const BlobKey& key) {
  std::string data;
  for (const auto& [part] :
       sql.Rows<std::string>("SELECT data FROM blobs WHERE holder = $1 AND name = $2 ORDER BY part",
                             key.holder, key.name)) {
    data += part;
  }
  return data;
}

std::optional<std::string> GetSmallBlob(Transaction& sql, const BlobKey& key, size_t max_bytes) {
  return sql.Value<std::string>(
      "SELECT data FROM blobs WHERE holder = $1 AND name = $2 AND part = 0 AND LENGTH(data) <= $3",
      key.holder, key.name, max_bytes);
}

absl::Status StreamBlob(Store& store, absl::FunctionRef<absl::StatusOr<BlobKey>(Ledger&)> locate,
                        PartSink sink) {
  for (int64_t part = 0;; ++part) {
    std::optional<std::string> data;
    SKERRY_RETURN_IF_ERROR(store.Transact(Access::kRead, [&](Ledger& ledger) -> absl::Status {
      SKERRY_ASSIGN_OR_RETURN(const BlobKey key, locate(ledger));
      data = ledger.sql.Value<std::string>(
          "SELECT data FROM blobs WHERE holder = $1 AND name = $2 AND part = $3", key.holder,
          key.name, part);
      return absl::OkStatus();
    }));
    if (!data) return part > 0 ? absl::OkStatus() : absl::NotFoundError("There is no such data.");
    const bool last = data->size() < kChunkBytes;
    if (!sink(*std::move(data))) return absl::CancelledError("The caller has gone.");
    if (last) return absl::OkStatus();
  }
}

void DeleteBlob(Transaction& sql, const BlobKey& key) {
  sql.Execute("DELETE FROM blobs WHERE holder = $1 AND name = $2", key.holder, key.name);
}

// A statement that took the whole of a large cloud could outlast the store's timeout.
void DeleteBlobs(Transaction& sql, const std::string& holder) {
  constexpr size_t kPartsAtOnce = 32;
  while (sql.Rows<int>("DELETE FROM blobs WHERE holder = $1 AND (name, part) IN"
                       " (SELECT name, part FROM blobs WHERE holder = $1 LIMIT $2) RETURNING 1",
                       holder, kPartsAtOnce)
             .size() == kPartsAtOnce) {
  }
}

}  // namespace skerry::server
