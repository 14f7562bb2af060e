// A job's result on its way from a coordinator or a file to the user's outputs.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/console.h"
#include "client/cli/options.h"
#include "client/formats/write.h"
#include "core/job/result.h"
#include "proto/skerry/v1/result.pb.h"

namespace skerry::cli {

// InvalidArgument unless each output's format can hold a result of this kind.
absl::Status CheckFormats(const std::vector<std::string>& outputs, const ResultKind& kind);

bool AnyShowsCloud(const std::vector<std::string>& outputs);

class Answer {
 public:
  // Both fail unless the result is valid: Fetched with DataLoss, Load with InvalidArgument.
  static absl::StatusOr<Answer> Fetched(v1::Result message);
  static absl::StatusOr<Answer> Load(const std::string& path);

  const Result& result() const { return result_; }
  const v1::Source& source() const { return message_.source(); }
  ResultKind kind() const;

  // Recommends another member, if there is a choice.
  absl::Status Choose(const std::optional<MemberChoice>& choice);
  // Overrules the source's unit, unless `unit` is empty.
  absl::Status SetUnit(const std::string& unit);
  // Reads the points at `path` as the fitted ones were read, unless `columns` says otherwise.
  absl::StatusOr<Points> ReadPoints(const std::string& path,
                                    const std::vector<std::string>& columns);

  // Of the recommended member. It points into this object and to `cloud`, which may be null.
  ExportRequest Request(const Points* cloud) const;

  // Writes all the outputs that can be written, and reports the others.
  Exit Export(const std::vector<std::string>& outputs, const Points* cloud);
  // As Export, for a result that is in no file yet: it also prints the summary and the notices, and
  // if an output fails it sees to it that the JSON is saved somewhere.
  Exit Deliver(const std::vector<std::string>& outputs, const Points* cloud);

 private:
  Answer(v1::Result message, Result result);
  absl::Status Write(const std::string& output, const Points* cloud);
  void Rescue() const;

  v1::Result message_;
  Result result_;
  std::string saved_path_;  // A JSON file that holds this result, if any.
  bool printed_ = false;    // The JSON has gone to standard output.
};

}  // namespace skerry::cli
