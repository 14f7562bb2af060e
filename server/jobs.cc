#include "server/jobs.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_format.h"
#include "core/base/archive.h"
#include "core/base/status_macros.h"
#include "proto/mapping/settings.h"
#include "server/active_job.h"
#include "server/clouds.h"
#include "server/quotas.h"
#include "server/shares.h"
#include "server/validation.h"
#include "server/workers.h"

namespace skerry::server {
namespace {

// Somebody else's job looks just like one that does not exist.
absl::StatusOr<v1::Job::State> VisibleState(Ledger& ledger, const Caller& caller,
                                            const std::string& id) {
  if (!IsLabel(id)) return absl::NotFoundError("There is no such job.");
  const auto row = ledger.sql.Row<std::string, v1::Job::State>(
      "SELECT owner, state FROM jobs WHERE id = $1", id);
  if (row && (caller.admin || std::get<0>(*row) == caller.name)) return std::get<1>(*row);
  return absl::NotFoundError(
      absl::StrFormat("There is no job \"%s\". `skerry jobs` lists yours.", id));
}

v1::Job Describe(Ledger& ledger, const std::string& id) {
  using Text = std::string;
  v1::Job job;
  const auto row = ledger.sql.Row<Text, Text, v1::Job::State, Text, int, int, Text, int, Text, Text,
                                  bool, bool, int64_t, int64_t, int64_t, Text, int, bool>(
      "SELECT name, jobs.owner, state, clouds.id, dimension, point_count, progress, running,"
      " fingerprint, error, invalid_input, partial, created_at, started_at, ended_at,"
      " batch, priority, tolerance_missed > 0"
      " FROM jobs JOIN clouds ON clouds.holder = jobs.cloud WHERE jobs.id = $1",
      id);
  if (!row) return job;
  const auto& [name, owner, state, cloud, dimension, point_count, progress, running, fingerprint,
               error, invalid_input, partial, created_at, started_at, ended_at, batch, priority,
               tolerance_missed] = *row;
  job.set_id(id);
  job.set_name(name);
  job.set_owner(owner);
  job.set_state(state);
  job.mutable_cloud()->set_id(cloud);
  job.mutable_cloud()->set_dimension(dimension);
  job.mutable_cloud()->set_point_count(point_count);
  if (!job.mutable_progress()->ParseFromString(progress)) job.clear_progress();
  job.mutable_progress()->set_running_tasks(running);
  job.set_error(error);
  job.set_invalid_input(invalid_input);
  job.set_partial(partial);
  job.set_batch(batch);
  job.set_priority(priority);
  job.set_tolerance_missed(tolerance_missed);
  *job.mutable_create_time() = ToTimestamp(created_at);
  if (started_at != 0) *job.mutable_start_time() = ToTimestamp(started_at);
  if (ended_at != 0) *job.mutable_end_time() = ToTimestamp(ended_at);
  if (ended_at != 0) return job;
  if (!ledger.trouble.ok()) {  // Then the store cannot record its workers either.
    job.set_waiting_reason(std::string(ledger.trouble.message()));
  } else if (running == 0) {
    job.set_waiting_reason(WhyNoWorker(ledger, fingerprint));
  }
  return job;
}

// A request in the form that is stored and compared.
struct Submission {
  std::string key;
  std::string name = {};
  std::string batch = {};
  int priority = 0;
  std::string source;  // Serialized, as the settings are.
  std::string settings;
  std::string settings_digest = {};
  int64_t time_limit = 0;
};

// A job's labels are shown on other people's terminals.
std::string Printable(std::string text) {
  std::ranges::replace_if(text, absl::ascii_iscntrl, '?');
  return text;
}

v1::Source Printable(const v1::Source& given) {
  v1::Source source;
  source.set_name(Printable(given.name()));
  for (const std::string& column : given.columns()) source.add_columns(Printable(column));
  source.set_columns_chosen(given.columns_chosen());
  source.set_unit(Printable(given.unit()));
  return source;
}

absl::StatusOr<Submission> ToSubmission(const v1::SubmitJobRequest& request) {
  SKERRY_RETURN_IF_ERROR(ValidateSubmission(request));
  SKERRY_ASSIGN_OR_RETURN(const Settings settings, FromProto(request.settings()));
  v1::Settings stored = request.settings();
  // A worker that is too old to know `arcs` then refuses the method, and does not fit a spline.
  if (settings.arcs) stored.set_method(settings.method);
  return Submission{
      .key =
          request.idempotency_key().empty() ? RandomHex(16) : Sha256Hex(request.idempotency_key()),
      .name = Printable(request.name()),
      .batch = request.batch(),
      .priority = request.priority(),
      .source = Printable(request.source()).SerializeAsString(),
      .settings = stored.SerializeAsString(),
      .settings_digest = Sha256Hex(Pack(settings)),
      .time_limit = static_cast<int64_t>(std::ceil(1e6 * request.time_limit_seconds()))};
}

absl::StatusOr<v1::Job> CreateJob(Ledger& ledger, const std::string& id, const std::string& owner,
                                  const std::string& cloud, const Submission& submission) {
  SKERRY_RETURN_IF_ERROR(CheckJobQuota(ledger, owner));
  SKERRY_RETURN_IF_ERROR(CheckStorageQuota(ledger, owner, 0));
  ledger.sql.Execute(
      "INSERT INTO jobs (id, owner, request_key, name, cloud, settings_digest, time_limit, state,"
      " created_at, share, batch, priority, serial) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9,"
      " $10, $11, $12, (SELECT COALESCE(MAX(serial), 0) + 1 FROM jobs))",
      id, owner, submission.key, submission.name, cloud, submission.settings_digest,
      submission.time_limit, v1::Job::QUEUED, ledger.now(),
      JoinQueue(ledger, owner, submission.priority), submission.batch, submission.priority);
  PutBlob(ledger.sql, SettingsBlob(id), submission.settings);
  if (!submission.source.empty()) PutBlob(ledger.sql, SourceBlob(id), submission.source);
  ActiveJob::Start(ledger, id);
  ledger.events.push_back({.kind = Event::kJobSubmitted, .job = id, .detail = owner});
  return Describe(ledger, id);
}

// Changes a job, unless it has ended, and describes it.
absl::StatusOr<v1::Job> ChangeJob(Store& store, Access access, const Caller& caller,
                                  const std::string& id,
                                  absl::FunctionRef<absl::Status(Ledger&)> change) {
  return store.Compute<v1::Job>(access, [&](Ledger& ledger) -> absl::StatusOr<v1::Job> {
    SKERRY_ASSIGN_OR_RETURN(const v1::Job::State state, VisibleState(ledger, caller, id));
    if (state <= v1::Job::RUNNING) SKERRY_RETURN_IF_ERROR(change(ledger));
    return Describe(ledger, id);
  });
}

// The ids and serials, from `first` down. Each statement applies all the filters, and leads with
// the one that has the best index.
std::vector<std::tuple<std::string, int64_t>> MatchingJobs(Ledger& ledger, const Caller& caller,
                                                           const v1::ListJobsRequest& request,
                                                           int64_t first, int limit) {
#define SKERRY_SELECT_JOBS(lead)                                                       \
  "SELECT id, serial FROM jobs WHERE " lead                                            \
  " serial <= $1 AND ($3 = 1 OR owner = $4) AND $5 IN ('', batch)"                     \
  " AND SUBSTR(id, 1, LENGTH($6)) = $6 AND ($7 >> CAST(state AS INTEGER)) & 1 = 1"     \
  " AND ($8 = '' OR REPLACE(name, $8, '') <> name OR REPLACE(batch, $8, '') <> batch)" \
  " ORDER BY serial DESC LIMIT $2"
  const bool any_owner = caller.admin && request.owner().empty();
  const char* const statement = !request.batch().empty() ? SKERRY_SELECT_JOBS("batch = $5 AND")
                                : any_owner              ? SKERRY_SELECT_JOBS("")
                                                         : SKERRY_SELECT_JOBS("owner = $4 AND");
#undef SKERRY_SELECT_JOBS
  int64_t states = request.states().empty() ? -1 : 0;  // A bit for each.
  for (const int state : request.states()) states |= v1::Job::State_IsValid(state) ? 1 << state : 0;
  return ledger.sql.Rows<std::string, int64_t>(
      statement, first, limit, any_owner, caller.admin ? request.owner() : caller.name,
      request.batch(), request.id_prefix(), states, request.name_part());
}

}  // namespace

absl::StatusOr<v1::Job> SubmitJob(Store& store, const Caller& caller,
                                  const v1::SubmitJobRequest& request) {
  SKERRY_ASSIGN_OR_RETURN(const Submission submission, ToSubmission(request));
  return store.Compute<v1::Job>(
      Access::kDurableWrite, [&](Ledger& ledger) -> absl::StatusOr<v1::Job> {
        const auto earlier = ledger.sql.Row<std::string, bool>(
            "SELECT id, settings_digest = $3 AND time_limit = $4 FROM jobs"
            " WHERE owner = $1 AND request_key = $2",
            caller.name, submission.key, submission.settings_digest, submission.time_limit);
        if (!earlier) {
          const auto cloud = FindCloud(ledger, caller.name, request.cloud_id());
          if (!cloud)
            return absl::NotFoundError("You have no cloud with this id. Upload it first.");
          return CreateJob(ledger, RandomHex(8), caller.name, *cloud, submission);
        }
        const auto& [id, same_settings] = *earlier;
        v1::Job job = Describe(ledger, id);
        if (same_settings && job.cloud().id() == request.cloud_id()) return job;
        return absl::AlreadyExistsError(absl::StrFormat(
            "This idempotency_key made job %s from a different request. Use a new key.", id));
      });
}

absl::StatusOr<v1::Job> GetJob(Store& store, const Caller& caller, const std::string& id) {
  return store.Compute<v1::Job>(Access::kRead, [&](Ledger& ledger) -> absl::StatusOr<v1::Job> {
    SKERRY_RETURN_IF_ERROR(VisibleState(ledger, caller, id).status());
    return Describe(ledger, id);
  });
}

absl::StatusOr<v1::ListJobsResponse> ListJobs(Store& store, const Caller& caller,
                                              const v1::ListJobsRequest& request) {
  SKERRY_ASSIGN_OR_RETURN(const int page_size, PageSize(request.page_size()));
  int64_t first = std::numeric_limits<int64_t>::max();
  if (!request.page_token().empty() && !absl::SimpleAtoi(request.page_token(), &first)) {
    return absl::InvalidArgumentError("page_token is not one that ListJobs gave.");
  }
  for (const std::string& filter :
       {request.owner(), request.batch(), request.id_prefix(), request.name_part()}) {
    if (!IsLabel(filter, 1024)) return v1::ListJobsResponse();
  }
  if (!caller.admin && !request.owner().empty() && request.owner() != caller.name) {
    return v1::ListJobsResponse();
  }
  return store.Compute<v1::ListJobsResponse>(Access::kRead, [&](Ledger& ledger) {
    const auto rows = MatchingJobs(ledger, caller, request, first, page_size + 1);
    v1::ListJobsResponse page;
    for (const auto& [id, serial] : rows) {
      if (page.jobs_size() < page_size) {
        *page.add_jobs() = Describe(ledger, id);
      } else {
        page.set_next_page_token(std::to_string(serial));
      }
    }
    return page;
  });
}

absl::StatusOr<v1::Job> StopJob(Store& store, const Caller& caller, const std::string& id) {
  return ChangeJob(store, Access::kDurableWrite, caller, id, [&](Ledger& ledger) -> absl::Status {
    SKERRY_ASSIGN_OR_RETURN(ActiveJob job, ActiveJob::Load(ledger, id));
    job.StopSearch();
    return absl::OkStatus();
  });
}

absl::StatusOr<v1::Job> CancelJob(Store& store, const Caller& caller, const std::string& id) {
  return ChangeJob(store, Access::kErase, caller, id, [&](Ledger& ledger) {
    EndJob(ledger, id, v1::Job::CANCELLED);
    return absl::OkStatus();
  });
}

absl::Status DeleteJob(Store& store, const Caller& caller, const std::string& id) {
  return store.Transact(Access::kErase, [&](Ledger& ledger) {
    SKERRY_RETURN_IF_ERROR(VisibleState(ledger, caller, id).status());
    RemoveJob(ledger, id);
    return absl::OkStatus();
  });
}

absl::StatusOr<v1::Job> RetryJob(Store& store, const Caller& caller, const std::string& id) {
  // The new id follows from the old, so that a repeated call finds the first one's job.
  const std::string heir = Sha256Hex(id).substr(0, 16);
  return store.Compute<v1::Job>(
      Access::kDurableWrite, [&](Ledger& ledger) -> absl::StatusOr<v1::Job> {
        if (VisibleState(ledger, caller, heir).ok()) return Describe(ledger, heir);
        SKERRY_ASSIGN_OR_RETURN(const v1::Job::State state, VisibleState(ledger, caller, id));
        if (state != v1::Job::FAILED && state != v1::Job::CANCELLED) {
          return absl::FailedPreconditionError(absl::StrFormat(
              "Job %s has neither failed nor been cancelled, so there is nothing to retry.", id));
        }
        using Text = std::string;
        Submission again{.key = RandomHex(16),
                         .source = GetBlob(ledger.sql, SourceBlob(id)),
                         .settings = GetBlob(ledger.sql, SettingsBlob(id))};
        const auto row = ledger.sql.Row<Text, Text, Text, Text, int, Text, int64_t>(
            "SELECT owner, cloud, name, batch, priority, settings_digest, time_limit FROM jobs"
            " WHERE id = $1",
            id);
        if (!row) return DamagedJob();
        Text owner;
        Text cloud;
        std::tie(owner, cloud, again.name, again.batch, again.priority, again.settings_digest,
                 again.time_limit) = *row;
        SKERRY_ASSIGN_OR_RETURN(v1::Job job, CreateJob(ledger, heir, owner, cloud, again));
        RemoveJob(ledger, id);
        return job;
      });
}

absl::Status StreamResult(Store& store, const Caller& caller, const std::string& id,
                          PartSink sink) {
  const auto locate = [&](Ledger& ledger) -> absl::StatusOr<BlobKey> {
    SKERRY_ASSIGN_OR_RETURN(const v1::Job::State state, VisibleState(ledger, caller, id));
    if (state == v1::Job::SUCCEEDED) return ResultBlob(id);
    return absl::FailedPreconditionError(
        absl::StrFormat("Job %s has no result: its state is %s. `skerry status %s` says more.", id,
                        absl::AsciiStrToLower(v1::Job::State_Name(state)), id));
  };
  return StreamBlob(store, locate, sink);
}

void RemoveJob(Ledger& ledger, const std::string& id) {
  EndJob(ledger, id, v1::Job::CANCELLED);
  DeleteBlobs(ledger.sql, id);
  const auto row = ledger.sql.Row<std::string, int64_t>(
      "DELETE FROM jobs WHERE id = $1 RETURNING cloud, created_at", id);
  if (!row) return;
  const auto& [cloud, created_at] = *row;
  // An upload that this job has used no longer keeps the cloud, whichever job is the last to go.
  ledger.sql.Execute("UPDATE clouds SET uploaded_at = 0 WHERE holder = $1 AND uploaded_at <= $2",
                     cloud, created_at);
  if (ledger.sql.Number("SELECT uploaded_at = 0 AND NOT EXISTS"
                        " (SELECT 1 FROM jobs WHERE cloud = $1) FROM clouds WHERE holder = $1",
                        cloud) != 0) {
    DeleteCloud(ledger, cloud);
  }
  ledger.events.push_back({.kind = Event::kJobDeleted, .job = id});
}

}  // namespace skerry::server
