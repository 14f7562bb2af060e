#include "client/cli/batch.h"

#include <algorithm>
#include <deque>
#include <memory>
#include <mutex>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "client/cli/answer.h"
#include "client/cli/files.h"
#include "client/cli/interrupt.h"
#include "client/cli/layout.h"
#include "client/cli/mesh_input.h"
#include "client/cli/progress.h"
#include "client/formats/read.h"
#include "client/formats/text/encoding.h"
#include "client/session/session.h"
#include "core/base/status_macros.h"
#include "core/engine/tasks.h"
#include "proto/digest.h"

namespace skerry::cli {
namespace {

// Enough to keep a cluster busy, without flooding its store.
constexpr size_t kMostRemoteJobs = 64;

absl::Status CheckBatch(const Batch& batch) {
  Settings settings = batch.settings;
  settings.group = batch.group.empty() ? 0 : 1;  // Which column it is depends on the file.
  SKERRY_RETURN_IF_ERROR(CheckSettings(settings));
  if (!batch.units.empty()) SKERRY_RETURN_IF_ERROR(CheckUnits(batch.units));
  SKERRY_RETURN_IF_ERROR(CheckInputs(batch.files));
  if (batch.server.empty() && (batch.detach || !batch.name.empty() || batch.priority != 0)) {
    const char* option = batch.detach ? "--detach" : batch.priority != 0 ? "--priority" : "--name";
    return absl::InvalidArgumentError(
        absl::StrCat(option, " needs a coordinator. Name one with --server."));
  }
  if (batch.detach && !batch.outputs.empty()) {
    return absl::InvalidArgumentError(
        "--detach writes nothing. Give -o to `skerry result` when the job has ended.");
  }
  std::vector<std::string> outputs;
  for (const std::string& file : batch.files) {
    std::ranges::copy(ExpandOutputs(batch.outputs, file), std::back_inserter(outputs));
  }
  SKERRY_RETURN_IF_ERROR(CheckFormats(outputs, {batch.settings.verb, batch.settings.shape}));
  return CheckDestinations(outputs, batch.files);
}

bool AnyIsSet(const SecurityOptions& security) {
  return security.insecure ||
         !(security.tls_ca + security.tls_cert + security.tls_key + security.token_file).empty();
}

// Adds what the file's format says about its points, where the user left it open and the method
// can use it.
Settings WithFormatHints(Settings settings, const CloudFile& file) {
  const auto adopt = [&settings](auto Settings::*field, auto value) {
    Settings hinted = settings;
    hinted.*field = value;
    if (settings.*field == Settings().*field && CheckSettings(hinted).ok()) settings = hinted;
  };
  if (!file.ordered || (settings.shape != Shape::kAuto && settings.shape != Shape::kCurve) ||
      settings.net)
    return settings;
  adopt(&Settings::shape, Shape::kCurve);
  adopt(&Settings::order, Order::kFile);
  if (file.closed) adopt(&Settings::closure, Closure::kClosed);
  return settings;
}

// One file on its way through.
struct BatchItem {
  std::string file;
  Submission submission;
  std::shared_ptr<const Points> points;  // The submitted ones, without any column of labels.
  double read_seconds = 0;
  std::vector<std::string> outputs;
  std::string job_id;
  std::string mesh_decision;  // From SampleCoarseMesh.
};

Points WithLabels(const Points& points, const std::vector<double>& labels) {
  Points labelled(points.dimension() + 1, points.size());
  for (int row = 0; row < points.size(); ++row) {
    *std::copy_n(points[row], points.dimension(), labelled[row]) = labels[row];
  }
  return labelled;
}

absl::StatusOr<BatchItem> ReadItem(const Batch& batch, const std::string& file) {
  const absl::Time start = absl::Now();
  ShowProgressLine("reading " + file);
  SKERRY_ASSIGN_OR_RETURN(CloudFile cloud, ReadCloud(file, batch.columns, batch.group));
  BatchItem item;
  item.file = file == kStandardStream ? Stem(file) : file;
  item.read_seconds = absl::ToDoubleSeconds(absl::Now() - start);
  item.outputs = ExpandOutputs(batch.outputs, file);
  for (const std::string& notice : cloud.notices) Notice(absl::StrCat(item.file, ": ", notice));

  Settings settings = WithFormatHints(batch.settings, cloud);
  item.mesh_decision = SampleCoarseMesh(cloud, settings);
  if (batch.detach && !item.mesh_decision.empty()) {
    Notice(absl::StrCat(item.file, ": The mesh is ", item.mesh_decision, "."));
  }
  SKERRY_RETURN_IF_ERROR(
      CheckFormats(item.outputs, {settings.verb, settings.shape, cloud.points.dimension()}));
  v1::Source source;
  source.mutable_columns()->Assign(cloud.columns.begin(), cloud.columns.end());
  source.set_columns_chosen(!batch.columns.empty() || !batch.group.empty());
  source.set_unit(batch.units.empty() ? cloud.unit : batch.units);
  item.points = std::make_shared<const Points>(std::move(cloud.points));
  std::shared_ptr<const Points> upload = item.points;
  if (!batch.group.empty()) {
    upload = std::make_shared<const Points>(WithLabels(*item.points, cloud.groups));
    settings.group = upload->dimension();
    settings.group_names = std::move(cloud.group_names);
  }
  item.submission = {std::move(upload), settings, item.file, batch.time_limit_seconds,
                     std::move(source)};
  return item;
}

class BatchRun {
 public:
  BatchRun(const Batch& batch, Session& session)
      : batch_(batch), session_(session), name_(batch.name) {
    if (name_.empty() && remote() && batch.files.size() > 1) name_ = "batch-" + RandomHex(4);
  }

  Exit Run() {
    const InterruptListener listener([this](int count) { Interrupt(count); });
    size_t begun = 0;
    while (begun < batch_.files.size() && !Interrupted() && Begin(batch_.files[begun])) {
      ++begun;
      if (running_.size() >= (remote() ? kMostRemoteJobs : 1)) FinishOldest();
    }
    while (!running_.empty()) FinishOldest();
    if (begun < batch_.files.size()) {
      exit_ = Worse(exit_, Exit::kFailed);
      const size_t left = batch_.files.size() - begun;
      if (batch_.files.size() > 1) Notice("Gave up with " + Counted(left, "file") + " not begun.");
    }
    return exit_;
  }

 private:
  bool remote() const { return !batch_.server.empty(); }
  void Record(const absl::Status& status) { exit_ = Worse(exit_, Report(status)); }

  bool Interrupted() {
    const std::lock_guard lock(mutex_);
    return interrupted_;
  }

  // Returns false if the coordinator would take no other file either.
  bool Begin(const std::string& file) {
    absl::StatusOr<BatchItem> item = ReadItem(batch_, file);
    if (!item.ok()) {
      Record(item.status());
      return true;
    }
    item->submission.batch = name_;
    item->submission.priority = batch_.priority;
    absl::StatusOr<v1::Job> job = session_.Submit(item->submission);
    while (absl::IsResourceExhausted(job.status()) && !running_.empty()) {
      FinishOldest();
      job = session_.Submit(item->submission);
    }
    if (!job.ok()) {
      Record(About(item->file, job.status()));
      return absl::IsInvalidArgument(job.status()) || absl::IsResourceExhausted(job.status());
    }
    if (!job->batch().empty() && !std::exchange(announced_, true)) {
      Notice("The batch is called " + job->batch());
    }
    if (remote()) Notice(absl::StrCat(item->file, " is job ", job->id()));
    if (batch_.detach) {
      Record(Print(job->id() + "\n"));
      return true;
    }
    item->job_id = job->id();
    Track(*std::move(item));
    return true;
  }

  void Track(BatchItem item) {
    item.submission.cloud.reset();
    if (!AnyShowsCloud(item.outputs)) item.points.reset();
    {
      const std::lock_guard lock(mutex_);
      running_.push_back(std::move(item));
    }
    const BatchItem& added = running_.back();
    if (Interrupted()) Record(session_.Stop(added.job_id).status());
  }

  void FinishOldest() {
    const BatchItem& item = running_.front();
    if (absl::StatusOr<Answer> answer = Await(item); answer.ok()) {
      exit_ = Worse(exit_, answer->Deliver(item.outputs, item.points.get()));
      const Result& result = answer->result();
      const std::optional<Solid>& solid = result.front[result.recommended].solid;
      if (batch_.settings.shape == Shape::kSolid && solid && !solid->Closed()) {
        Record(About(
            item.file,
            absl::UnknownError("--shape solid was asked for, but the result is an open shell.")));
      }
    } else {
      Record(About(item.file, answer.status()));
      if (absl::IsUnavailable(answer.status()) && remote()) {
        Notice(absl::StrCat("The job is not lost: `skerry result ", item.job_id, "` fetches it."));
      }
    }
    // The embedded store is memory, which the next file needs.
    if (!remote() && batch_.files.size() > 1) Record(session_.Delete(item.job_id));
    const std::lock_guard lock(mutex_);
    running_.pop_front();
  }

  absl::StatusOr<Answer> Await(const BatchItem& item) {
    SKERRY_ASSIGN_OR_RETURN(const v1::Job job, WatchWithProgress(session_, item.job_id));
    SKERRY_RETURN_IF_ERROR(JobOutcome(job));
    SKERRY_ASSIGN_OR_RETURN(v1::Result message, session_.Fetch(item.job_id));
    if (message.settings().group() != item.submission.settings.group) {
      return absl::UnimplementedError("The worker is too old to know --group. Upgrade it.");
    }
    *message.mutable_source() = item.submission.source;
    message.mutable_source()->set_name(ToUtf8(item.file));
    message.mutable_timings()->set_read_seconds(item.read_seconds);
    if (!item.mesh_decision.empty()) {
      v1::Decision& decision = *message.add_decisions();
      decision.set_topic("mesh");
      decision.set_text(item.mesh_decision);
    }
    return Answer::Fetched(std::move(message));
  }

  // Runs on the listener's thread.
  void Interrupt(int count) {
    std::vector<std::string> ids;
    {
      const std::lock_guard lock(mutex_);
      interrupted_ = true;
      for (const BatchItem& item : running_) ids.push_back(item.job_id);
    }
    const bool gentle = count == 1 && !ids.empty();
    if (gentle) Notice("Finishing with the best front so far. Press Ctrl-C again to cancel.");
    if (!gentle && !remote()) ids.clear();
    for (const std::string& id : ids) {
      const absl::Status status = (gentle ? session_.Stop(id) : session_.Cancel(id)).status();
      if (absl::IsUnavailable(status)) {
        Report(status);
        break;
      }
    }
    if (gentle) return;
    ShowProgressLine("");
    DieOfInterrupt();
  }

  const Batch& batch_;
  Session& session_;
  std::string name_;
  bool announced_ = false;
  Exit exit_ = Exit::kDone;
  // Only Run's thread changes the list, under the lock; the listener reads it under the lock.
  std::mutex mutex_;
  std::deque<BatchItem> running_;
  bool interrupted_ = false;
};

}  // namespace

Exit RunBatch(const Batch& batch) {
  if (const absl::Status status = CheckBatch(batch); !status.ok()) return Report(status);
  if (batch.server.empty() && AnyIsSet(batch.security)) {
    Notice("Without --server this runs here, so the options for TLS and tokens do nothing.");
  }
  absl::StatusOr<Session> session =
      Session::Open({batch.server, batch.security, batch.threads, Notice});
  if (!session.ok()) return Report(session.status());
  const Exit exit = BatchRun(batch, *session).Run();
  ShowProgressLine("");
  return exit;
}

}  // namespace skerry::cli
