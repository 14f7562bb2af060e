#include "client/formats/readers/errors.h"

#include "client/formats/text/encoding.h"

namespace skerry::reading {

absl::Status CutShort(std::string_view things, int64_t claimed, int64_t held) {
  return BadFile(
      "the header claims %d %s, but the file holds only %d. It is truncated: copy or export it "
      "again.",
      claimed, things, held);
}

absl::Status Damaged(std::string_view cause) {
  return BadFile("%s. The file is damaged or truncated: copy or export it again.", cause);
}

absl::Status NotANumber(int64_t row, std::string_view column, std::string_view text) {
  if (text.empty()) return BadRow(row, "%s is missing. Fix it or delete the row.", column);
  return BadRow(row, "%s is %s, not a number. Fix it or delete the row.", column, Quoted(text));
}

absl::Status LineTooLong(int64_t row) {
  return BadRow(row, "the line is longer than the limit of 1 MiB. Write one point on each line.");
}

}  // namespace skerry::reading
