#include "server/gate.h"

#include <grpc/grpc.h>
#include <grpcpp/server_builder.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/server_interceptor.h>

#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "core/base/status_macros.h"

namespace skerry::server {
namespace {

namespace rpc = grpc::experimental;

class GateInterceptor final : public rpc::Interceptor {
 public:
  GateInterceptor(const Gate& gate, grpc::ServerContextBase& context)
      : gate_(gate), context_(context) {}

  void Intercept(rpc::InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(
            rpc::InterceptionHookPoints::POST_RECV_INITIAL_METADATA)) {
      if (const absl::Status status = gate_.Admit(context_).status(); !status.ok()) Refuse(status);
    }
    batch->Proceed();
  }

 private:
  // An interceptor cannot skip the handler, which now finds a call that has ended.
  void Refuse(const absl::Status& status) {
    grpc_call_cancel_with_status(context_.c_call(), static_cast<grpc_status_code>(status.code()),
                                 std::string(status.message()).c_str(), nullptr);
  }

  const Gate& gate_;
  grpc::ServerContextBase& context_;
};

class ReflectionGuard final : public rpc::ServerInterceptorFactoryInterface {
 public:
  explicit ReflectionGuard(const Gate& gate) : gate_(gate) {}

  rpc::Interceptor* CreateServerInterceptor(rpc::ServerRpcInfo* call) override {
    if (call->method() == nullptr || !absl::StartsWith(call->method(), "/grpc.reflection.")) {
      return nullptr;
    }
    return new GateInterceptor(gate_, *call->server_context());
  }

 private:
  const Gate gate_;
};

}  // namespace

absl::StatusOr<Caller> Gate::Admit(const grpc::ServerContextBase& context) const {
  if (tokens_ == nullptr) return Caller{"", true};
  absl::StatusOr<Caller> caller = Identify(context);
  if (!caller.ok() && !absl::IsUnavailable(caller.status())) {
    store_.Report({.kind = Event::kCallRefused,
                   .detail = context.peer(),
                   .error = std::string(caller.status().message())});
  }
  return caller;
}

absl::StatusOr<Caller> Gate::Identify(const grpc::ServerContextBase& context) const {
  constexpr std::string_view kScheme = "Bearer ";
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) {
    return absl::UnauthenticatedError("The coordinator wants a token. Give it in --token-file.");
  }
  const std::string_view value(header->second.data(), header->second.size());
  std::optional<Identity> identity;
  if (value.starts_with(kScheme)) {
    SKERRY_ASSIGN_OR_RETURN(identity, tokens_->Find(value.substr(kScheme.size())));
  }
  if (!identity) {
    return absl::UnauthenticatedError(
        "The coordinator does not know this token. Check --token-file, or have a new one made "
        "with `skerry-server token`.");
  }
  if (audience_ != kEveryRole && (identity->role == Role::kWorker) != (audience_ == kWorkers)) {
    return absl::PermissionDeniedError(absl::StrCat(
        "This call needs a token with the role ",
        audience_ == kWorkers ? "worker" : "client or admin", ". Check --token-file."));
  }
  return Caller{identity->name, identity->role == Role::kAdmin};
}

void GuardReflection(grpc::ServerBuilder& builder, const Gate& gate) {
  std::vector<std::unique_ptr<rpc::ServerInterceptorFactoryInterface>> guards;
  guards.push_back(std::make_unique<ReflectionGuard>(gate));
  builder.experimental().SetInterceptorCreators(std::move(guards));
}

}  // namespace skerry::server
