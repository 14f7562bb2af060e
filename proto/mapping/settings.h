#pragma once

#include "absl/status/statusor.h"
#include "core/job/settings.h"

namespace skerry {
namespace v1 {
class Settings;
}

v1::Settings ToProto(const Settings& settings);

// InvalidArgument for an unknown enum value or objective. Ranges are left to ValidateSettings.
absl::StatusOr<Settings> FromProto(const v1::Settings& message);

}  // namespace skerry
