#include "client/cli/progress.h"

#include <algorithm>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/console.h"

namespace skerry::cli {
namespace {

constexpr int kBarWidth = 20;

// A guess at the share of the job's time that has passed.
double ShareDone(const v1::Job::Progress& progress) {
  const double share =
      progress.total() > 0 ? std::clamp(1.0 * progress.done() / progress.total(), 0.0, 1.0) : 0;
  switch (progress.phase()) {
    case v1::Job::EVOLVING:
      return 0.05 + 0.7 * share;
    case v1::Job::MERGING:
      return 0.75;
    case v1::Job::FINISHING:
      return 0.8 + 0.2 * share;
    case v1::Job::SELECTING:
      return 1;
    default:
      return 0;
  }
}

std::string ProgressBar(const v1::Job& job) {
  const v1::Job::Progress& progress = job.progress();
  const int filled = static_cast<int>(kBarWidth * ShareDone(progress));
  std::string line = absl::StrCat("[", std::string(filled, '#'),
                                  std::string(kBarWidth - filled, '.'), "] ", DescribeState(job));
  if (progress.best_size() > 0) {
    absl::StrAppendFormat(&line, ", error %.3g at size %d", progress.best_error(),
                          progress.best_size());
  }
  return absl::StrCat(line, "  ", job.name());
}

}  // namespace

std::string DescribeState(const v1::Job& job) {
  if (job.state() != v1::Job::RUNNING) {
    const std::string state = absl::AsciiStrToLower(v1::Job::State_Name(job.state()));
    std::vector<const char*> caveats;
    if (job.partial() && job.state() == v1::Job::SUCCEEDED) caveats.push_back("partial");
    if (job.tolerance_missed()) caveats.push_back("tolerance missed");
    return caveats.empty() ? state : absl::StrCat(state, " (", absl::StrJoin(caveats, ", "), ")");
  }
  const v1::Job::Progress& progress = job.progress();
  const std::string phase = absl::AsciiStrToLower(v1::Job::Phase_Name(progress.phase()));
  return progress.total() > 1 ? absl::StrCat(phase, " ", progress.done(), "/", progress.total())
                              : phase;
}

absl::StatusOr<v1::Job> WatchWithProgress(Session& session, const std::string& id,
                                          const std::string& lead) {
  absl::StatusOr<v1::Job> ended =
      session.Watch(id, [&lead](const v1::Job& job) { ShowProgressLine(lead + ProgressBar(job)); });
  ShowProgressLine("");
  return ended;
}

}  // namespace skerry::cli
