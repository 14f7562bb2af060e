// The gRPC face of the coordinator. A handler admits the caller, delegates and maps the status.
#pragma once

#include <memory>
#include <vector>

#include "server/store.h"
#include "server/tokens.h"

namespace grpc {
class Service;
}

namespace skerry::server {

// JobService and TaskService. With no `tokens`, anybody may do anything.
std::vector<std::unique_ptr<grpc::Service>> MakeServices(Store& store, TokenFile* tokens);

}  // namespace skerry::server
