// Structured logs: one JSON object a line, on standard error.
#pragma once

#include <initializer_list>
#include <string>
#include <string_view>
#include <utility>
#include <variant>

namespace skerry {

enum class LogLevel { kDebug, kInfo, kWarning, kError };

using LogField = std::pair<const char*, std::variant<std::string_view, double>>;

// `level` is debug, info, warning or error. Until this is called, as in embedded mode, nothing is
// logged. Call it before starting any thread.
void StartLogging(const std::string& level);

// Leaves out the fields that are empty or zero. Thread-safe.
void Log(LogLevel level, const char* event, std::initializer_list<LogField> fields = {});

}  // namespace skerry
