#include "proto/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <memory>

#include "absl/strings/str_format.h"
#include "proto/mapping/json.h"

namespace skerry {
namespace {

spdlog::logger* logger = nullptr;  // Never freed: gRPC's threads log until the exit.

}  // namespace

void StartLogging(const std::string& level) {
  logger = new spdlog::logger("", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger->set_pattern(R"({"time":"%Y-%m-%dT%H:%M:%S.%eZ","level":"%l",%v})",
                      spdlog::pattern_time_type::utc);
  logger->set_level(spdlog::level::from_str(level));
}

void Log(LogLevel level, const char* event, std::initializer_list<LogField> fields) {
  const auto severity =
      static_cast<spdlog::level::level_enum>(spdlog::level::debug + static_cast<int>(level));
  if (logger == nullptr || !logger->should_log(severity)) return;
  std::string line = absl::StrFormat(R"("event":"%s")", event);
  for (const auto& [key, value] : fields) {
    if (const double* number = std::get_if<double>(&value)) {
      if (*number != 0) absl::StrAppendFormat(&line, R"(,"%s":%.6g)", key, *number);
    } else if (const auto text = std::get<std::string_view>(value); !text.empty()) {
      absl::StrAppendFormat(&line, R"(,"%s":%s)", key, JsonString(text));
    }
  }
  logger->log(severity, spdlog::string_view_t(line));
}

}  // namespace skerry
