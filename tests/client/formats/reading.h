// Shorthand for the readers' tests.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <string>
#include <vector>

#include "client/formats/read.h"

namespace skerry::reading_test {

using Numbers = std::vector<double>;
using Names = std::vector<std::string>;
using ::testing::HasSubstr;

inline CloudFile Read(std::string_view name, std::string_view bytes, const Names& columns = {}) {
  absl::StatusOr<CloudFile> cloud = ParseCloud(name, bytes, columns);
  EXPECT_TRUE(cloud.ok()) << cloud.status() << "\nfor: " << bytes.substr(0, 300);
  return cloud.ok() ? *std::move(cloud) : CloudFile();
}

inline Numbers Coordinates(std::string_view name, std::string_view bytes,
                           const Names& columns = {}) {
  return Read(name, bytes, columns).points.coordinates();
}

// The message with which the file is refused.
inline std::string Complaint(std::string_view name, std::string_view bytes,
                             const Names& columns = {}) {
  const absl::Status status = ParseCloud(name, bytes, columns).status();
  EXPECT_TRUE(absl::IsInvalidArgument(status)) << "for: " << bytes.substr(0, 300);
  return std::string(status.message());
}

}  // namespace skerry::reading_test
