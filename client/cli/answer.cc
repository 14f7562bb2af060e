#include "client/cli/answer.h"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/strip.h"
#include "client/cli/files.h"
#include "client/cli/mesh_input.h"
#include "client/cli/summary.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/read.h"
#include "core/base/status_macros.h"
#include "core/job/front.h"
#include "proto/mapping/json.h"
#include "proto/mapping/result.h"
#include "proto/mapping/settings.h"

namespace skerry::cli {
namespace {

bool IsJsonOutput(const std::string& path) {
  return path == kStandardStream || absl::EndsWithIgnoreCase(path, ".json");
}

// By island, then by epoch. A job that started again from its plan has run some epochs twice.
std::vector<std::vector<EpochReport>> IslandHistories(const v1::Result& message) {
  std::vector<std::vector<EpochReport>> islands;
  for (const v1::TaskRecord& task : message.history()) {
    const size_t island = task.island();
    if (task.kind() != v1::TASK_KIND_EPOCH || island >= message.history_size()) continue;
    islands.resize(std::max(islands.size(), island + 1));
    std::vector<EpochReport>& epochs = islands[island];
    epochs.resize(std::min<size_t>(epochs.size(), task.epoch()));
    epochs.push_back(FromProto(task.report()));
  }
  return islands;
}

absl::StatusOr<Result> ParseResult(const std::string& text, v1::Result& message) {
  SKERRY_RETURN_IF_ERROR(ParseJson(text, message));
  SKERRY_ASSIGN_OR_RETURN(Result result, FromProto(message));
  SKERRY_RETURN_IF_ERROR(ValidateSettings(result.settings));
  return result;
}

// The name of the input whose result is saved at `path`; empty if there is none. Only the line
// with the source is parsed, as a result may be large.
std::string SourceOfSaved(const std::string& path) {
  constexpr std::string_view kKey = "\n  \"source\": ";
  std::error_code error;
  if (!std::filesystem::is_regular_file(std::filesystem::symlink_status(path, error))) return "";
  const std::string text = ReadWholeFile(path).value_or("");
  const size_t key = text.rfind(kKey);
  if (key == std::string::npos) return "";
  const std::string_view rest = std::string_view(text).substr(key + kKey.size());
  const std::string_view object = rest.substr(0, rest.find("\n  \""));
  v1::Source source;
  return ParseJson(object.substr(0, object.rfind('}') + 1), source).ok() ? source.name() : "";
}

// Saves from being overwritten the result of another input that has the stem of `input`.
absl::Status KeepNamesake(const std::string& output, const std::string& input) {
  if (output == kStandardStream || !absl::StrContains(Stem(output), Stem(input))) {
    return absl::OkStatus();
  }
  const std::string other = SourceOfSaved(output);
  if (other.empty() || !ShareOnlyStem(other, input)) return absl::OkStatus();
  SKERRY_ASSIGN_OR_RETURN(const std::string kept, MoveAside(output));
  Notice(absl::StrCat(output, " held the fit of ", other, ", which is now in ", kept, "."));
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckFormats(const std::vector<std::string>& outputs, const ResultKind& kind) {
  for (const std::string& output : outputs) {
    if (!IsJsonOutput(output)) SKERRY_RETURN_IF_ERROR(CheckOutput(output, kind));
  }
  return absl::OkStatus();
}

bool AnyShowsCloud(const std::vector<std::string>& outputs) {
  return std::ranges::any_of(outputs, OutputShowsCloud);
}

Answer::Answer(v1::Result message, Result result)
    : message_(std::move(message)), result_(std::move(result)) {}

absl::StatusOr<Answer> Answer::Fetched(v1::Result message) {
  absl::StatusOr<Result> result = FromProto(message);
  if (!result.ok()) {
    return absl::DataLossError(
        absl::StrCat("The job's result cannot be read: ", result.status().message(), "."));
  }
  return Answer(std::move(message), *std::move(result));
}

absl::StatusOr<Answer> Answer::Load(const std::string& path) {
  SKERRY_ASSIGN_OR_RETURN(const std::string text, ReadWholeFile(path));
  v1::Result message;
  absl::StatusOr<Result> result = ParseResult(text, message);
  if (!result.ok()) {
    return absl::InvalidArgumentError(
        absl::StrCat(path, " is not a result that can be read (",
                     absl::StripSuffix(result.status().message(), "."),
                     "). Name a .json file that `skerry fit` or `skerry fair` wrote."));
  }
  Answer answer(std::move(message), *std::move(result));
  if (path != kStandardStream) answer.saved_path_ = path;
  return answer;
}

ResultKind Answer::kind() const {
  return {result_.settings.verb, result_.settings.shape, DimensionOf(result_.front[0])};
}

absl::Status Answer::Choose(const std::optional<MemberChoice>& choice) {
  if (!choice) return absl::OkStatus();
  Settings& settings = result_.settings;
  settings.pick = choice->rule;
  settings.pick_index = choice->index;
  if (settings.pick != Pick::kAuto) settings.weights.clear();
  SKERRY_ASSIGN_OR_RETURN(result_.recommended, Recommend(settings, result_.front));
  *message_.mutable_settings() = ToProto(settings);
  message_.set_recommended(result_.recommended);
  return absl::OkStatus();
}

absl::Status Answer::SetUnit(const std::string& unit) {
  if (!unit.empty()) message_.mutable_source()->set_unit(unit);
  return source().unit().empty() ? absl::OkStatus() : CheckUnits(source().unit());
}

absl::StatusOr<Points> Answer::ReadPoints(const std::string& path,
                                          const std::vector<std::string>& columns) {
  std::vector<std::string> wanted = columns;
  if (wanted.empty() && source().columns_chosen()) {
    wanted.assign(source().columns().begin(), source().columns().end());
  }
  SKERRY_ASSIGN_OR_RETURN(CloudFile file, ReadCloud(path, wanted));
  for (const std::string& notice : file.notices) Notice(absl::StrCat(path, ": ", notice));
  if (file.points.dimension() != kind().dimension) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "%s: its points have %d coordinates, but the result has %d. Choose them with --columns.",
        path, file.points.dimension(), kind().dimension));
  }
  if (Settings settings = result_.settings; IsWholeObject(settings.shape)) {
    const std::string decision = SampleCoarseMesh(file, settings);
    if (!decision.empty()) Notice(absl::StrCat(path, ": The mesh is ", decision, "."));
  }
  // The outliers are rows of the fitted cloud, and mean nothing in another.
  if (file.points.size() != result_.point_count) result_.outliers.clear();
  return std::move(file.points);
}

ExportRequest Answer::Request(const Points* cloud) const {
  ExportRequest request;
  request.result = &result_;
  request.member = result_.recommended;
  request.units_stated = !source().unit().empty();
  if (request.units_stated) request.units = source().unit();
  request.cloud = cloud;
  request.source = source().name();
  if (source().columns_size() == kind().dimension) {
    request.columns.assign(source().columns().begin(), source().columns().end());
  }
  request.result_path = saved_path_;
  request.history = IslandHistories(message_);
  return request;
}

absl::Status Answer::Write(const std::string& output, const Points* cloud) {
  if (!IsJsonOutput(output)) {
    SKERRY_ASSIGN_OR_RETURN(const std::string bytes, ExportBytes(output, Request(cloud)));
    return WriteAtomically(output, bytes);
  }
  SKERRY_RETURN_IF_ERROR(KeepNamesake(output, source().name()));
  SKERRY_RETURN_IF_ERROR(WriteAtomically(output, PrintJson(message_)));
  if (output == kStandardStream) {
    printed_ = true;
  } else {
    saved_path_ = output;
  }
  return absl::OkStatus();
}

Exit Answer::Export(const std::vector<std::string>& outputs, const Points* cloud) {
  // JSON goes first: it is the exact record, and a report cites it.
  std::vector<std::string> ordered = outputs;
  std::stable_partition(ordered.begin(), ordered.end(), IsJsonOutput);
  Exit exit = Exit::kDone;
  for (const std::string& output : ordered) {
    if (Report(Write(output, cloud)) != Exit::kDone) {
      exit = Exit::kFailed;
    } else if (output != kStandardStream) {
      Notice("wrote " + output);
    }
  }
  return exit;
}

void Answer::Rescue() const {
  const absl::StatusOr<std::string> path =
      WriteAnywhere(Stem(source().name()), PrintJson(message_));
  if (!path.ok()) {
    Report(path.status());
    Notice("No file can be written, so the result goes to standard output.");
    Report(Print(PrintJson(message_)));
    return;
  }
  Notice(absl::StrCat("The fit is saved as ", *path, ". `skerry export` writes other formats."));
}

Exit Answer::Deliver(const std::vector<std::string>& outputs, const Points* cloud) {
  const std::string prefix = source().name() + ": ";
  if (std::ranges::count(outputs, kStandardStream) == 0) {
    // A reader that has left, as `head` does, is no reason to fail the fit.
    Print(FormatSummary(result_, source().name(),
                        {source().columns().begin(), source().columns().end()}))
        .IgnoreError();
  }
  for (const std::string& notice : result_.remarks.notices) Notice(prefix + notice);
  if (message_.partial()) Notice(prefix + "The search was ended early, so this front is partial.");
  const Exit exit = Export(outputs, cloud);
  if (exit != Exit::kDone && saved_path_.empty() && !printed_) Rescue();
  return result_.tolerance_missed ? Worse(exit, Exit::kToleranceMissed) : exit;
}

}  // namespace skerry::cli
