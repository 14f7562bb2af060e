#pragma once

#include <span>
#include <vector>

#include "absl/status/status.h"
#include "server/store/database.h"

namespace skerry::server {

// The statements that take a store from one version to the next.
using Migration = std::vector<const char*>;

// Element n makes version n + 1. A released element never changes: append another.
std::span<const Migration> Migrations();

// Applies, in one transaction, the migrations that the store lacks. A newer store is left
// untouched, and the error is FailedPrecondition.
absl::Status Migrate(Database& database, std::span<const Migration> migrations = Migrations());

// Fails with Unavailable if a newer replica has migrated the store since this one started.
absl::Status CheckVersion(Transaction& sql);

}  // namespace skerry::server
