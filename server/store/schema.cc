#include "server/store/schema.h"

#include "absl/strings/str_format.h"
#include "core/base/status_macros.h"

namespace skerry::server {
namespace {

// Times and durations are microseconds. A time of 0, like an empty text, means "none".
Migration FirstVersion() {
  return {
      "CREATE TABLE skerry_store (version BIGINT NOT NULL, swept_at BIGINT NOT NULL)",
      "INSERT INTO skerry_store VALUES (0, 0)",

      // Data of any size, in parts. The holder is a cloud's or a job's.
      R"(CREATE TABLE blobs (
           holder TEXT NOT NULL,
           name TEXT NOT NULL,
           part BIGINT NOT NULL,
           data BYTEA NOT NULL,
           PRIMARY KEY (holder, name, part)))",

      R"(CREATE TABLE clouds (
           holder TEXT PRIMARY KEY,
           owner TEXT NOT NULL,
           id TEXT NOT NULL,  -- Empty until the upload is complete.
           dimension BIGINT NOT NULL,
           point_count BIGINT NOT NULL,
           uploaded_at BIGINT NOT NULL))",
      "CREATE INDEX clouds_by_id ON clouds (owner, id)",

      R"(CREATE TABLE jobs (
           id TEXT PRIMARY KEY,
           serial BIGINT NOT NULL UNIQUE,
           owner TEXT NOT NULL,
           request_key TEXT NOT NULL,
           name TEXT NOT NULL,
           cloud TEXT NOT NULL,  -- Its holder.
           settings_digest TEXT NOT NULL,
           time_limit BIGINT NOT NULL,
           state BIGINT NOT NULL,
           stopping BIGINT NOT NULL DEFAULT 0,
           partial BIGINT NOT NULL DEFAULT 0,
           round BIGINT NOT NULL DEFAULT 0,
           fingerprint TEXT NOT NULL DEFAULT '',
           ready BIGINT NOT NULL DEFAULT 0,  -- This and the next count its rows in tasks.
           running BIGINT NOT NULL DEFAULT 0,
           share BIGINT NOT NULL,  -- Its tasks' time, plus the least share when it came.
           progress BYTEA NOT NULL DEFAULT '',
           error BYTEA NOT NULL DEFAULT '',
           invalid_input BIGINT NOT NULL DEFAULT 0,
           result_bytes BIGINT NOT NULL DEFAULT 0,
           created_at BIGINT NOT NULL,
           started_at BIGINT NOT NULL DEFAULT 0,
           ended_at BIGINT NOT NULL DEFAULT 0,
           UNIQUE (owner, request_key)))",
      "CREATE INDEX jobs_by_owner ON jobs (owner, serial)",
      "CREATE INDEX jobs_by_cloud ON jobs (cloud)",
      "CREATE INDEX jobs_by_end ON jobs (ended_at)",
      "CREATE INDEX jobs_by_turn ON jobs (running, (share / 500000), serial) WHERE ready > 0",

      // The tasks that are ready or leased. A row goes when its task is completed.
      R"(CREATE TABLE tasks (
           job TEXT NOT NULL,
           kind BIGINT NOT NULL,
           place BIGINT NOT NULL,  -- The island or the candidate.
           epoch BIGINT NOT NULL,
           round BIGINT NOT NULL,
           worker TEXT NOT NULL DEFAULT '',
           attempt BIGINT NOT NULL DEFAULT 0,
           leased_at BIGINT NOT NULL DEFAULT 0,
           losses BIGINT NOT NULL DEFAULT 0,  -- How often its worker fell silent.
           PRIMARY KEY (job, kind, place)))",
      "CREATE INDEX tasks_by_worker ON tasks (worker) WHERE worker <> ''",

      // The completed tasks of jobs that have not ended.
      R"(CREATE TABLE history (
           job TEXT NOT NULL,
           serial BIGINT NOT NULL,
           record BYTEA NOT NULL,
           PRIMARY KEY (job, serial)))",

      R"(CREATE TABLE workers (
           id TEXT PRIMARY KEY,
           name TEXT NOT NULL,
           fingerprint TEXT NOT NULL,
           threads BIGINT NOT NULL,
           seen_at BIGINT NOT NULL,
           leaving BIGINT NOT NULL DEFAULT 0))",
  };
}

Migration SharesBetweenOwners() {
  return {
      // Those who have a job that has not ended. `share` is as in jobs.
      "CREATE TABLE owners (name TEXT PRIMARY KEY, share BIGINT NOT NULL)",
      "INSERT INTO owners SELECT DISTINCT owner, 0 FROM jobs WHERE ended_at = 0",
      "DROP INDEX jobs_by_turn",
      "CREATE INDEX jobs_by_turn ON jobs (owner, running, (share / 500000), serial)"
      " WHERE ended_at = 0",
  };
}

Migration BatchesAndPriorities() {
  return {
      "ALTER TABLE jobs ADD COLUMN batch TEXT NOT NULL DEFAULT ''",
      "ALTER TABLE jobs ADD COLUMN priority BIGINT NOT NULL DEFAULT 0",
      // -1 until the upkeep has read it from a result that was stored before this version.
      "ALTER TABLE jobs ADD COLUMN tolerance_missed BIGINT NOT NULL DEFAULT 0",
      "UPDATE jobs SET tolerance_missed = -1 WHERE result_bytes > 0",
      "CREATE INDEX jobs_to_read ON jobs (serial) WHERE tolerance_missed < 0",
      "CREATE INDEX jobs_by_batch ON jobs (batch, serial)",
      "DROP INDEX jobs_by_turn",
      R"(CREATE INDEX jobs_by_turn ON jobs (owner, priority DESC, running, (share / 500000), serial)
           WHERE ended_at = 0)",
  };
}

int64_t StoredVersion(Transaction& sql) { return sql.Number("SELECT version FROM skerry_store"); }

std::string NewerStoreMessage(int64_t stored, size_t known) {
  return absl::StrFormat(
      "The store has schema version %d, and this skerry-server knows only up to %d. Run a newer "
      "skerry-server, or restore a backup from before the upgrade.",
      stored, known);
}

}  // namespace

std::span<const Migration> Migrations() {
  static const Migration kMigrations[] = {FirstVersion(), SharesBetweenOwners(),
                                          BatchesAndPriorities()};
  return kMigrations;
}

absl::Status Migrate(Database& database, std::span<const Migration> migrations) {
  int64_t version = 0;
  const auto read_version = [&](Transaction& sql) {
    version = sql.HasTable("skerry_store") ? StoredVersion(sql) : 0;
    return version <= migrations.size()
               ? absl::OkStatus()
               : absl::FailedPreconditionError(NewerStoreMessage(version, migrations.size()));
  };
  SKERRY_RETURN_IF_ERROR(database.Transact(Access::kRead, read_version));
  if (version == migrations.size()) return absl::OkStatus();
  return database.Transact(Access::kDurableWrite, [&](Transaction& sql) {
    SKERRY_RETURN_IF_ERROR(read_version(sql));  // Another replica may have been quicker.
    for (const Migration& migration : migrations.subspan(version)) {
      for (const char* statement : migration) sql.Execute(statement);
    }
    sql.Execute("UPDATE skerry_store SET version = $1", migrations.size());
    return absl::OkStatus();
  });
}

absl::Status CheckVersion(Transaction& sql) {
  const int64_t version = StoredVersion(sql);
  if (version <= Migrations().size()) return absl::OkStatus();
  return absl::UnavailableError(NewerStoreMessage(version, Migrations().size()));
}

}  // namespace skerry::server
