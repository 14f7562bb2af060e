#include "core/engine/job_plan.h"

#include <cstring>

#include "core/base/status_macros.h"
#include "core/engine/table.h"

namespace skerry::engine {
namespace {

// Removes the last of the parts that were each appended with their length as a tag.
absl::StatusOr<std::string_view> PopPart(std::string_view& bytes) {
  const auto [rest, length] = SplitTag(bytes);
  if (length < 0 || length > rest.size()) return DamagedInput();
  bytes = rest.substr(0, rest.size() - length);
  return rest.substr(bytes.size());
}

}  // namespace

Settings PlanHeader::MethodSettings(const Frame& group_frame) const {
  Settings own = settings;
  own.components = static_cast<int>(groups.size());
  // The margin keeps a tolerance that is only just met from being lost to rounding.
  if (own.tolerance) *own.tolerance *= (1 - 1e-12) / group_frame.unit;
  return own;
}

Bytes WithTag(Bytes bytes, int64_t tag) {
  bytes += Pack(tag);
  return bytes;
}

Tagged SplitTag(std::string_view bytes) {
  Tagged tagged;
  if (bytes.size() < sizeof tagged.tag) return tagged;
  tagged.bytes = bytes.substr(0, bytes.size() - sizeof tagged.tag);
  std::memcpy(&tagged.tag, bytes.data() + tagged.bytes.size(), sizeof tagged.tag);
  return tagged;
}

Bytes PackPlan(const PlanHeader& header, std::string_view labels, std::span<const Bytes> data) {
  const Bytes packed_header = Pack(header);
  std::vector<std::string_view> parts(data.rbegin(), data.rend());
  parts.insert(parts.end(), {labels, packed_header});
  size_t size = 0;
  for (const std::string_view part : parts) size += part.size() + sizeof(int64_t);
  Bytes bytes;
  bytes.reserve(size);
  for (const std::string_view part : parts) bytes.append(part).append(Pack<int64_t>(part.size()));
  return bytes;
}

absl::StatusOr<JobPlan> ReadPlan(std::string_view bytes) {
  JobPlan plan;
  SKERRY_ASSIGN_OR_RETURN(const std::string_view header, PopPart(bytes));
  SKERRY_ASSIGN_OR_RETURN(static_cast<PlanHeader&>(plan), Unpack<PlanHeader>(header));
  SKERRY_ASSIGN_OR_RETURN(plan.labels, PopPart(bytes));
  plan.data.resize(plan.groups.size());
  for (std::string_view& data : plan.data) {
    SKERRY_ASSIGN_OR_RETURN(data, PopPart(bytes));
  }
  SKERRY_ASSIGN_OR_RETURN(const auto matches, MatchingMethods(plan.settings));
  plan.method = matches[0]->method;
  return plan;
}

}  // namespace skerry::engine
