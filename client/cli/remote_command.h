#pragma once

#include <string>
#include <vector>

#include "client/cli/command.h"
#include "client/cli/options.h"
#include "client/session/session.h"
#include "proto/channel.h"

namespace skerry::cli {

inline constexpr char kUnreachable[] = "The coordinator does not answer, or refuses the token.";
inline constexpr char kNoSuchJob[] = "The call is wrong, or there is no such job or batch.";

// False if the next job would meet the same error.
inline bool ConcernsOneJob(const absl::Status& error) {
  return !absl::IsUnavailable(error) && !absl::IsUnauthenticated(error) &&
         !absl::IsResourceExhausted(error) && !absl::IsUnimplemented(error);
}

// A command that talks to a coordinator.
class RemoteCommand : public Command {
 public:
  std::vector<OptionGroup> Options() final {
    std::vector<Option> options = OwnOptions();
    options.push_back(JsonOption(json_));
    options.push_back(ServerOption(server_, "The coordinator", kDefaultAddress));
    return {{"Options", options}};
  }

  SecurityOptions* Security() final { return &security_; }

  Exit Run() final {
    absl::StatusOr<Session> session =
        Session::Open({server_.empty() ? kDefaultAddress : server_, security_, 1, Notice});
    if (!session.ok()) return Report(session.status());
    const absl::StatusOr<Exit> exit = Talk(*session);
    return exit.ok() ? *exit : Report(exit.status());
  }

 protected:
  virtual std::vector<Option> OwnOptions() { return {}; }
  virtual absl::StatusOr<Exit> Talk(Session& session) = 0;

  bool json() const { return json_; }

 private:
  std::string server_;
  SecurityOptions security_;
  bool json_ = false;
};

}  // namespace skerry::cli
