#include "server/clouds.h"

#include <cmath>
#include <cstring>

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"
#include "proto/cloud.h"
#include "server/quotas.h"
#include "server/validation.h"

namespace skerry::server {
namespace {

std::optional<int64_t> FirstNotFinite(std::string_view doubles) {
  for (size_t index = 0; index < doubles.size() / sizeof(double); ++index) {
    double value = 0;
    std::memcpy(&value, doubles.data() + index * sizeof value, sizeof value);
    if (!std::isfinite(value)) return index;
  }
  return std::nullopt;
}

absl::Status WrongLength(const v1::Cloud& cloud) {
  return absl::InvalidArgumentError(absl::StrFormat(
      "The coordinates sent are not the %d points of %d dimensions that the upload announced.",
      cloud.point_count(), cloud.dimension()));
}

}  // namespace

std::optional<std::string> FindCloud(Ledger& ledger, const std::string& owner,
                                     const std::string& id) {
  if (id.empty() || !IsLabel(id)) return std::nullopt;
  return ledger.sql.Value<std::string>("SELECT holder FROM clouds WHERE owner = $1 AND id = $2",
                                       owner, id);
}

void DeleteCloud(Ledger& ledger, const std::string& holder) {
  DeleteBlobs(ledger.sql, holder);
  ledger.sql.Execute("DELETE FROM clouds WHERE holder = $1", holder);
}

CloudUpload::CloudUpload(Store& store, std::string owner, const v1::Cloud& cloud)
    : store_(store),
      owner_(std::move(owner)),
      cloud_(cloud),
      holder_(RandomHex(16)),
      hash_(StartCloudId(cloud.dimension())) {}

CloudUpload::~CloudUpload() {
  if (!reserved_) return;
  const auto drop = [this](Ledger& ledger) {
    // A Finish that seemed to fail may have committed.
    if (ledger.sql.Number("SELECT id = '' FROM clouds WHERE holder = $1", holder_) != 0) {
      DeleteCloud(ledger, holder_);
    }
    return absl::OkStatus();
  };
  store_.Transact(Access::kWrite, drop).IgnoreError();  // The upkeep removes what is left.
}

absl::StatusOr<bool> CloudUpload::Begin() {
  SKERRY_RETURN_IF_ERROR(CheckCloudSize(cloud_.dimension(), cloud_.point_count()));
  missing_bytes_ = CloudBytes(cloud_.dimension(), cloud_.point_count());
  return store_.Compute<bool>(Access::kWrite, [&](Ledger& ledger) -> absl::StatusOr<bool> {
    if (const auto stored = FindCloud(ledger, owner_, cloud_.id())) {
      SKERRY_RETURN_IF_ERROR(KeepAlive(ledger, *stored));
      return true;
    }
    SKERRY_RETURN_IF_ERROR(CheckStorageQuota(ledger, owner_, missing_bytes_));
    ledger.sql.Execute("INSERT INTO clouds VALUES ($1, $2, '', $3, $4, $5)", holder_, owner_,
                       cloud_.dimension(), cloud_.point_count(), ledger.now());
    reserved_ = true;
    return false;
  });
}

absl::Status CloudUpload::Append(std::string_view coordinates) {
  missing_bytes_ -= static_cast<int64_t>(coordinates.size());
  if (missing_bytes_ < 0) return WrongLength(cloud_);
  while (pending_.size() + coordinates.size() >= kChunkBytes) {
    const std::string_view rest = coordinates.substr(0, kChunkBytes - pending_.size());
    SKERRY_RETURN_IF_ERROR(StorePart(pending_.empty() ? rest : pending_.append(rest)));
    pending_.clear();
    coordinates.remove_prefix(rest.size());
  }
  pending_.append(coordinates);
  return absl::OkStatus();
}

absl::StatusOr<v1::Cloud> CloudUpload::Finish() {
  if (missing_bytes_ != 0) return WrongLength(cloud_);
  if (!pending_.empty()) SKERRY_RETURN_IF_ERROR(StorePart(pending_));
  const std::string id = hash_.Finish();
  if (!cloud_.id().empty() && cloud_.id() != id) {
    return absl::InvalidArgumentError("The cloud's id is not the hash of what was uploaded.");
  }
  SKERRY_RETURN_IF_ERROR(store_.Transact(Access::kDurableWrite, [&](Ledger& ledger) {
    if (const auto twin = FindCloud(ledger, owner_, id)) {
      DeleteCloud(ledger, holder_);
      return KeepAlive(ledger, *twin);
    }
    // A database that crashed in mid-upload may have lost its last parts.
    if (ledger.sql.Number("SELECT COUNT(*) FROM blobs WHERE holder = $1", holder_) != parts_) {
      return absl::UnavailableError("The store lost part of the upload. Send the cloud again.");
    }
    ledger.sql.Execute("UPDATE clouds SET id = $2 WHERE holder = $1", holder_, id);
    return KeepAlive(ledger, holder_);
  }));
  reserved_ = false;
  cloud_.set_id(id);
  return cloud_;
}

absl::Status CloudUpload::StorePart(std::string_view part) {
  if (const auto index = FirstNotFinite(part)) {
    const int64_t point = (parts_ * kChunkBytes / sizeof(double) + *index) / cloud_.dimension();
    return absl::InvalidArgumentError(absl::StrFormat(
        "Point %d has a coordinate that is not finite. Leave that point out.", point + 1));
  }
  hash_.Add(part);
  return store_.Transact(Access::kWrite, [&](Ledger& ledger) {
    PutBlobPart(ledger.sql, CoordinatesBlob(holder_), parts_++, part);
    return KeepAlive(ledger, holder_);
  });
}

absl::Status CloudUpload::KeepAlive(Ledger& ledger, const std::string& holder) const {
  const auto size = ledger.sql.Row<int, int>(
      "UPDATE clouds SET uploaded_at = $2 WHERE holder = $1 RETURNING dimension, point_count",
      holder, ledger.now());
  if (!size) return absl::UnavailableError("The upload stalled and was dropped. Send it again.");
  return *size == std::tuple(cloud_.dimension(), cloud_.point_count()) ? absl::OkStatus()
                                                                       : WrongLength(cloud_);
}

}  // namespace skerry::server
