#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/store/database.h"

namespace skerry::server {

// Opens or creates the file, for this coordinator alone. An empty path gives a database in memory.
absl::StatusOr<std::unique_ptr<Database>> OpenSqlite(const std::string& path,
                                                     absl::Duration timeout = kDefaultStoreTimeout);

}  // namespace skerry::server
