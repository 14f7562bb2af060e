#pragma once

#include <string>

#include "absl/status/status.h"
#include "proto/security.h"

namespace skerry::server {

// OK if the coordinator at HOST:PORT says, by gRPC's health protocol, that it is serving.
absl::Status CheckHealth(const std::string& address, const SecurityOptions& security);

// Makes every server that starts from now on describe its services to tools such as grpcurl.
void EnableReflection();

}  // namespace skerry::server
