#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "absl/strings/str_format.h"
#include "tests/client/formats/reading.h"

namespace skerry::reading_test {
namespace {

const Numbers kSix = {1, 2, 3, 4, 5, 6};

template <class T>
std::string Binary(const Numbers& numbers, bool big_endian = false) {
  std::string bytes;
  for (const double number : numbers) {
    const T value = number;
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
    if (big_endian) std::reverse(bytes.end() - sizeof value, bytes.end());
  }
  return bytes;
}

std::string Ply(const char* format, const char* type, int64_t count, const char* before = "",
                const char* after = "") {
  return absl::StrFormat(
      "ply\nformat %1$s 1.0\n%4$selement vertex %3$d\nproperty %2$s x\nproperty %2$s y\n"
      "property %2$s z\n%5$send_header\n",
      format, type, count, before, after);
}

std::string Pcd(const char* data, int64_t count) {
  return absl::StrFormat(
      "# .PCD\nVERSION 0.7\nFIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nCOUNT 1 1 1\nWIDTH %1$d\n"
      "HEIGHT 1\nVIEWPOINT 9 9 9 1 0 0 0\nPOINTS %1$d\nDATA %2$s\n",
      count, data);
}

std::string Npy(const char* descr, const char* shape, const char* fortran = "False") {
  const std::string header =
      absl::StrFormat("{'descr': %s, 'fortran_order': %s, 'shape': %s, }\n", descr, fortran, shape);
  return std::string("\x93NUMPY\1\0", 8) + Binary<uint16_t>({1.0 * header.size()}) + header;
}

std::string Las(int minor, double count) {
  std::string header = "LASF" + std::string(371, 0);
  const auto put = [&](int offset, const std::string& bytes) {
    header.replace(offset, bytes.size(), bytes);
  };
  put(24, Binary<char>({1, 1.0 * minor}));
  put(96, Binary<uint32_t>({375}));
  put(105, Binary<uint16_t>({16}));
  put(minor == 4 ? 247 : 107, Binary<uint32_t>({count}));
  put(131, Binary<double>({0.5, 0.25, 1, 1, 0, -1}));
  return header + Binary<int32_t>({0, 8, 4, 99, 6, 20, 7, 99});
}

std::string Gzip(std::string text) {
  z_stream stream{};
  deflateInit2(&stream, 1, Z_DEFLATED, 16 + MAX_WBITS, 8, Z_DEFAULT_STRATEGY);
  std::string packed(deflateBound(&stream, text.size()), 0);
  stream.next_in = reinterpret_cast<Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

constexpr const char* kFaces = "element face 1\nproperty list uchar int vertex_indices\n";

// Each holds kSix, and ends with something that the format cannot do without.
std::vector<std::pair<std::string, std::string>> FilesOfSix() {
  const std::string face = "\3" + Binary<int32_t>({0, 1, 0});
  const std::string by_field = Binary<float>({1, 4, 2, 5, 3, 6});
  return {
      {"a.ply", Ply("ascii", "float", 2, "", kFaces) + "1 2 3\n4 5 6\n3 0 1 0\n"},
      {"a.ply", Ply("binary_little_endian", "float", 2, "", kFaces) + Binary<float>(kSix) + face},
      {"a.ply", Ply("binary_little_endian", "int16", 2, kFaces) + face + Binary<int16_t>(kSix)},
      {"a.ply", Ply("binary_big_endian", "double", 2) + Binary<double>(kSix, true)},
      {"a.ply",
       Ply("ascii", "float", 2, "", "property list uchar int w\n") + "1 2 3 0\n4 5 6 2 7 8\n"},
      {"a.pcd", Pcd("ascii", 3) + "1 2 3\nnan nan nan\n4 5 6\n"},
      {"a.pcd", Pcd("binary", 3) + Binary<float>({1, 2, 3, NAN, 0, 0, 4, 5, 6})},
      {"a.pcd", Pcd("binary_compressed", 2) + Binary<uint32_t>({25, 24}) + "\x17" + by_field},
      {"a.npy", Npy("'<f8'", "(2, 3)") + Binary<double>(kSix)},
      {"a.npy", Npy("'<f4'", "(2, 3)", "True") + by_field},
      {"a.npy", Npy("'>i4'", "(1, 2, 3)") + Binary<int32_t>(kSix, true)},
      {"a.npy",
       Npy("'<f2'", "(2, 3)") + Binary<uint16_t>({0x3C00, 0x4000, 0x4200, 0x4400, 0x4500, 0x4600})},
      {"a.npy", Npy("[('z', '<f4'), ('n', '<f4', (2,)), ('x', '<f4'), ('y', '<f4')]", "(2,)") +
                    Binary<float>({3, 0, 0, 1, 2, 6, 0, 0, 4, 5})},
      {"a.las", Las(2, 2)},
      {"a.las", Las(4, 2)},
      {"a.obj", "# c\no a\nv 1 2 3 .5 .5 .5\nvn 0 0 1\nv 4 5 6\n"},
      {"a.off", "OFF\n# c\n2 1 0\n1 2 3\n4 5 6\n3 0 1 0\n"},
      {"a.stl",
       "solid a\nfacet normal 0 0 1\nouter loop\nvertex 1 2 3\nvertex 4 5 6\nvertex 1 2 3\n"
       "endloop\nendfacet\nendsolid"},
      {"a.stl", absl::StrFormat("%-80s", "solid") + Binary<uint32_t>({1}) +
                    Binary<float>({0, 0, 1, 1, 2, 3, 1, 2, 3, 4, 5, 6}) + Binary<uint16_t>({0})},
      {"a.ptx",
       "3\n1\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n0 1 0 0\n-1 0 0 0\n0 0 1 0\n0 0 1 1\n"
       "2 -1 2 .5\n0 0 0 .5\n5 -4 5.0\n"},
      {"a.xyz.gz", Gzip("1 2 3 9\n") + Gzip("4 5 6 9\n")},
  };
}

TEST(StructuredTest, EachFormatGivesItsPoints) {
  for (const auto& [name, bytes] : FilesOfSix()) {
    EXPECT_EQ(Coordinates(name, bytes), kSix) << name;
    if (name != "a.xyz.gz") {
      EXPECT_EQ(Coordinates("-", Gzip(bytes)), kSix) << "unnamed " << name;
    }
  }
}

TEST(StructuredTest, EachFormatNoticesALostEnd) {
  for (const auto& [name, bytes] : FilesOfSix()) {
    const bool whole_line = bytes.ends_with("3 0 1 0\n");
    EXPECT_THAT(Complaint(name, bytes.substr(0, bytes.size() - (whole_line ? 8 : 4))),
                testing::AnyOf(HasSubstr("truncated"), HasSubstr("is missing")));
  }
}

TEST(StructuredTest, AHeaderThatClaimsTooMuchIsRefused) {
  constexpr int64_t kHuge = int64_t{1} << 62;
  for (const std::string& bytes :
       {Ply("ascii", "float", kHuge) + "1 2 3\n", Ply("binary_little_endian", "float", kHuge),
        Pcd("ascii", kHuge), Pcd("binary", kHuge),
        Pcd("binary_compressed", kHuge) + Binary<uint32_t>({0, 4e9}),
        Npy("'<f8'", "(1000000000000, 3)"), Las(4, 4e9), std::string("OFF\n999999999999 0 0\n")}) {
    EXPECT_THAT(Complaint("a", bytes), HasSubstr("truncated"));
  }
}

TEST(StructuredTest, RefusesMorePointsThanTheLimit) {
  const std::string bytes = Npy("'|u1'", "(50000001, 2)").append(100'000'002, 1);
  EXPECT_THAT(Complaint("a.npy", bytes), HasSubstr("50 million"));
}

TEST(StructuredTest, AnEndlessLineIsRefusedWhileUnpacking) {
  EXPECT_THAT(Complaint("a.csv.gz", Gzip(std::string(6 << 20, '1'))),
              HasSubstr("a line is longer"));
}

TEST(StructuredTest, ColumnsApplyToEveryFormat) {
  EXPECT_EQ(Coordinates("a.las", Las(2, 2), {"z", "1"}), Numbers({3, 1, 6, 4}));
  EXPECT_EQ(Coordinates("a.pcd", Pcd("binary", 2) + Binary<float>(kSix), {"Y", "z"}),
            Numbers({2, 3, 5, 6}));
}

TEST(StructuredTest, SaysHowToConvertWhatItDoesNotRead) {
  std::string laz = Las(2, 2);
  laz[104] = '\x83';
  EXPECT_THAT(Complaint("a.laz", laz), HasSubstr("laszip"));
  EXPECT_THAT(Complaint("a.e57", "ASTM-E57...."), HasSubstr("pdal translate"));
  EXPECT_THAT(Complaint("a.asc", "NCOLS 3\nNROWS 1\n1 2 3\n"), HasSubstr("gdal_translate"));
  EXPECT_THAT(Complaint("a.xlsx", "PK\3\4...."), HasSubstr("as CSV"));
  EXPECT_THAT(Complaint("a.bin", Binary<double>(Numbers(99, 1))), HasSubstr("binary format"));
  EXPECT_THAT(std::string(ReadCloud("absent.csv").status().message()),
              HasSubstr("absent.csv: cannot read"));
}

TEST(GpxTest, ATrackBecomesOrderedLocalMetres) {
  // A thousandth of a degree at 45 degrees north on WGS 84: 78.847 m east, 111.132 m north.
  const CloudFile cloud = Read("-", R"(<?xml version="1.0" encoding="windows-1252"?><gpx>
      <wpt lat="0" lon="0"/><trk><trkseg><trkpt lon="179.9995" lat="45"><ele>10</ele></trkpt>
      <trkpt lat='45.001' lon='-179.9995'><ele> 12.5 </ele></trkpt></trkseg></trk></gpx>)");
  EXPECT_THAT(
      cloud.points.coordinates(),
      testing::Pointwise(testing::DoubleNear(0.003), Numbers({0, 0, 10, 78.847, 111.132, 12.5})));
  EXPECT_TRUE(cloud.ordered);
  EXPECT_EQ(cloud.unit, "m");
}

TEST(GpxTest, AMissingElevationDropsAPointOnlyIfZIsRead) {
  constexpr std::string_view kTrack = R"(<gpx><wpt lat="45" lon="0"><ele>10</ele></wpt>
      <wpt lat="45.001" lon="0"/><wpt lat="45" lon="0.001"><ele>12</ele></wpt></gpx>)";
  EXPECT_EQ(Read("a.gpx", kTrack).dropped_rows, 1);
  EXPECT_THAT(
      Coordinates("a.gpx", kTrack, {"2", "x"}),
      testing::Pointwise(testing::DoubleNear(0.003), Numbers({0, 0, 111.132, 0, 0, 78.847})));
}

TEST(GpxTest, NamesWhatIsWrong) {
  EXPECT_THAT(Complaint("a.gpx", "<gpx>\n<wpt lat='x' lon='1'/></gpx>"), HasSubstr("row 2: lat"));
  EXPECT_THAT(Complaint("a.gpx", "<gpx><wpt lat='1' lon='1'/>"), HasSubstr("truncated"));
  EXPECT_THAT(Complaint("a.gpx", "<gpx/>"), HasSubstr("no points"));
}

}  // namespace
}  // namespace skerry::reading_test
