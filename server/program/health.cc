#include "server/program/health.h"

#include <google/protobuf/wrappers.pb.h>
#include <grpcpp/channel.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/generic/generic_stub.h>
#include <grpcpp/impl/codegen/proto_utils.h>

#include <future>

#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"
#include "proto/channel.h"

namespace skerry::server {

absl::Status CheckHealth(const std::string& address, const SecurityOptions& security) {
  // Debian ships no code for health.proto, whose two messages these match on the wire.
  using Request = google::protobuf::StringValue;
  using Response = google::protobuf::Int32Value;
  constexpr int kServing = 1;

  SKERRY_ASSIGN_OR_RETURN(const Channels channels, OpenChannels(address, security));
  grpc::ClientContext context;
  context.set_deadline(std::chrono::system_clock::now() + std::chrono::seconds(5));
  const Request request;
  Response response;
  std::promise<grpc::Status> answer;
  grpc::TemplatedGenericStub<Request, Response>(channels.calls)
      .UnaryCall(&context, "/grpc.health.v1.Health/Check", {}, &request, &response,
                 [&answer](const grpc::Status& status) { answer.set_value(status); });
  if (const grpc::Status status = answer.get_future().get(); !status.ok()) {
    return absl::UnavailableError(
        absl::StrCat("No coordinator answers at ", address, ": ", status.error_message()));
  }
  if (response.value() == kServing) return absl::OkStatus();
  return absl::UnavailableError(
      "The coordinator is not serving: its store, its token file or its limit on open files "
      "keeps it from it. See its log.");
}

void EnableReflection() { grpc::reflection::InitProtoReflectionServerBuilderPlugin(); }

}  // namespace skerry::server
