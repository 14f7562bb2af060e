#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/database.h"

namespace skerry::server {

bool IsPostgresUri(const std::string& store);

// Checks the URI, but connects only when first used, and again after any failure. No error quotes
// the URI, which may hold a password.
absl::StatusOr<std::unique_ptr<Database>> OpenPostgres(
    const std::string& uri, absl::Duration timeout = kDefaultStoreTimeout);

}  // namespace skerry::server
