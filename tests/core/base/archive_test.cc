#include "core/base/archive.h"

#include <gtest/gtest.h>

#include <array>

#include "core/base/points.h"

namespace skerry {
namespace {

struct Parcel {
  std::string name;
  std::optional<std::array<int, 2>> net;
  std::map<std::string, double> values;
  std::vector<Points> clouds;

  bool operator==(const Parcel&) const = default;
  auto Fields() { return std::tie(name, net, values, clouds); }
};

Parcel FullParcel() {
  return {std::string("a\0b", 3),
          {{4, 9}},
          {{"x", -0.5}, {"y", 1e300}},
          {Points(2, {1.0, 2, 3, 4}), Points(3)}};
}

TEST(ArchiveTest, GivesBackWhatWasPacked) {
  EXPECT_EQ(Unpack<Parcel>(Pack(FullParcel())).value(), FullParcel());
  EXPECT_EQ(Unpack<Parcel>(Pack(Parcel())).value(), Parcel());
}

TEST(ArchiveTest, RefusesTooFewBytesAndTooMany) {
  const Bytes bytes = Pack(FullParcel());
  for (size_t size = 0; size < bytes.size(); ++size) {
    EXPECT_TRUE(absl::IsDataLoss(Unpack<Parcel>(bytes.substr(0, size)).status())) << size;
  }
  EXPECT_TRUE(absl::IsDataLoss(Unpack<Parcel>(bytes + "x").status()));
}

TEST(ArchiveTest, RefusesACountThatTheBytesCannotHold) {
  EXPECT_TRUE(absl::IsDataLoss(Unpack<std::vector<double>>(Pack(uint64_t{1} << 60)).status()));
}

TEST(ArchiveTest, RefusesAValueThatBreaksItsInvariants) {
  const auto points = [](int dimension, int numbers) {
    return Unpack<Points>(Pack(std::pair(dimension, std::vector<double>(numbers)))).status();
  };
  EXPECT_TRUE(points(2, 4).ok());
  EXPECT_TRUE(absl::IsDataLoss(points(0, 4)));
  EXPECT_TRUE(absl::IsDataLoss(points(-2, 4)));
  EXPECT_TRUE(absl::IsDataLoss(points(3, 4)));
  EXPECT_TRUE(absl::IsDataLoss(Unpack<bool>("\2").status()));
}

}  // namespace
}  // namespace skerry
