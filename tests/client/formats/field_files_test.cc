// Files as surveyors, aerodynamicists, mappers and draughtsmen bring them.
#include <cmath>
#include <cstring>

#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "tests/client/formats/reading.h"

namespace skerry::reading_test {
namespace {

using ::testing::Contains;
using ::testing::DoubleNear;
using ::testing::Pointwise;

const Numbers kSurveyed = {2006.5, 5066.25, 12.5, 2018.5, 5052.75, 14.5,
                           2064.5, 5054.25, 11.5, 2046.5, 5065.75, 13.5};

// `pattern` has N for the point's number, and X, Y and Z.
std::string SurveyRows(const std::string& pattern, const Names& numbers = {"1", "2", "3", "4"},
                       const std::string& after_second = "") {
  std::string text;
  for (int i = 0; i < 4; ++i) {
    const auto value = [&](int k) { return absl::StrFormat("%.3f", kSurveyed[3 * i + k]); };
    text += absl::StrReplaceAll(
        pattern + "\n", {{"N", numbers[i]}, {"X", value(0)}, {"Y", value(1)}, {"Z", value(2)}});
    if (i == 1) text += after_second;
  }
  return text;
}

TEST(SurveyTest, PointNumbersAreNoCoordinates) {
  for (const Names& numbers : {Names{"1", "2", "3", "4"},
                               {"101", "105", "230", "9000"},
                               {"0007", "0003", "0012", "0001"},
                               {"1.0", "2.0", "3.0", "4.0"},
                               {"BM1", "2", "3", "5"}}) {
    for (const char* row :
         {"N,X,Y,Z", "N,X,Y,Z,kerb", "N X Y Z top of kerb 2", "N;X;Y;Z;12", "N\tX\tY\tZ\t"}) {
      for (const char* name : {"a.txt", "a.csv"}) {
        const CloudFile cloud = Read(name, SurveyRows(row, numbers));
        EXPECT_EQ(cloud.points.coordinates(), kSurveyed) << row << " from " << numbers[0];
        EXPECT_THAT(cloud.notices, Contains(HasSubstr("--columns 3,2,4")));
      }
    }
  }
  EXPECT_EQ(Read("a.csv", SurveyRows("N,X,Y,peg")).columns, Names({"2", "3"}));
  EXPECT_EQ(Read("a.csv", "Pt No,a,b\n7,1,2\n9,3,4\n").columns, Names({"a", "b"}));
}

TEST(SurveyTest, WholeCoordinatesStayCoordinates) {
  EXPECT_EQ(Read("a.xyz", "0 .5 .25\n1 .7 .5\n2 .6 .1\n3 .2 .3\n").columns, Names({"1", "2", "3"}));
  EXPECT_EQ(Read("a.xyz", "0 .5 .25 90\n1 .7 .5 80\n2 .6 .1 70\n").columns, Names({"1", "2", "3"}));
  EXPECT_EQ(Read("a.csv", "t,a,b,c\n0,.5,.2,.1\n1,.7,.5,.2\n2,.6,.1,.3\n").points.dimension(), 4);
}

TEST(SurveyTest, HeadersNameTheAxesInManyWays) {
  for (const char* header : {"Point ID,Local_N,Local_E,Local_Z,Rod Height",
                             "Name,Grid Northing (m),Grid Easting (m),Elevation (m),Antenna Height",
                             "Nr,N_site,E_site,Ortho Height,Std E", "Pkt,Hoch,Rechts,Höhe,Code"}) {
    EXPECT_EQ(Coordinates("a.csv", header + ("\n" + SurveyRows("N,Y,X,Z,1.6"))), kSurveyed)
        << header;
  }
}

TEST(SurveyTest, HeadingsBetweenSetUpsAreLeftOut) {
  const Names numbers = {"1", "2", "1001", "1002"};
  for (const auto& [row, heading] : {std::pair("N, X, Y, Z, kerb", "Setup 2\n"),
                                     {"N X Y Z", "Station 2\n"},
                                     {"N X Y Z", "Setup 2 HI 1.55 BS 101\n"},
                                     {"N,X,Y,Z", "--- second day ---\nHI,1.55\n"}}) {
    const CloudFile cloud = Read("a.txt", "Setup 1\n" + SurveyRows(row, numbers, heading));
    EXPECT_EQ(cloud.points.coordinates(), kSurveyed) << heading;
    EXPECT_THAT(cloud.notices, Contains(HasSubstr("Row 4,")));
  }
}

TEST(SurveyTest, ADamagedPointOrAnotherTableIsNoHeading) {
  const Names numbers = {"P1", "P2", "P3", "P4"};
  for (const char* row : {"P9,2006.5\n", "P9,2006.5,oops,12.5\n", "id,y,x,z\n", "a,b,c,d\n"}) {
    EXPECT_THAT(Complaint("a.csv", "id,x,y,z\n" + SurveyRows("N,X,Y,Z", numbers, row)),
                HasSubstr("row 4"));
  }
}

TEST(AirfoilTest, LimitsAndNotesAreNoPoints) {
  const std::string rows = "1 .001\n.6 .08\n.2 .1\n0 0\n.2 -.05\n.6 -.03\n1 -.001\n";
  const Points truth = Read("a.dat", rows).points;
  for (const std::string& text :
       {"Foil\n -2.0 3.0 -2.5 3.5\n" + rows, "-2 3 -2.5 3.5 1\n" + rows,
        "Foil\n" + rows + "\nThickness 12\n", "Foil\n" + rows + "12% thick at 0.3\n1 2 3\n",
        "Foil\n1 ......\n" + absl::StrReplaceAll(rows, {{"1 .001", "1 (.001)"}})}) {
    const CloudFile cloud = Read("a.dat", text);
    EXPECT_EQ(cloud.points, truth) << text;
    EXPECT_TRUE(cloud.ordered) << text;
  }
  EXPECT_EQ(Read("a.dat", "Wing\n-2 3 -2 2\n" + rows + rows + "999.0 999.0\n" + rows).points.size(),
            21);
  EXPECT_THAT(Complaint("a.dat", "Foil\n1 .002\n.9 oops\n" + rows), HasSubstr("row 3"));
}

double GridHeight(int column, int row) {
  return std::round(100 * std::sin(0.2 * column + 0.1 * row));
}

std::string GridRows(int columns, char delimiter, bool with_y = false) {
  std::string text;
  for (int row = 0; row < 9; ++row) {
    if (with_y) absl::StrAppendFormat(&text, "%d%c", 500 - 10 * row, delimiter);
    for (int column = 0; column < columns; ++column) {
      absl::StrAppendFormat(&text, "%g%c", GridHeight(column, row),
                            column + 1 < columns ? delimiter : '\n');
    }
  }
  return text;
}

TEST(GridTest, IsRefusedUntilTheFileOrTheUserSaysWhatItIs) {
  for (const int columns : {8, 20, 100}) {
    for (const auto& [name, delimiter] : {std::pair("a.txt", ' '), {"a.csv", ','}}) {
      const std::string rows = GridRows(columns, delimiter);
      EXPECT_THAT(Complaint(name, rows), HasSubstr("grid"));
      EXPECT_EQ(Read(name, rows, {"1", "2", "3"}).points.size(), 9);
      const CloudFile grid = Read(name, rows, {"column", "row", "height"});
      ASSERT_EQ(grid.points.size(), 9 * columns);
      EXPECT_EQ(Numbers(grid.points[columns + 3], grid.points[columns + 4]),
                Numbers({3, 1, GridHeight(3, 1)}));
      EXPECT_EQ(Read(name, absl::StrFormat("rows=9 columns=%d\n", columns) + rows).points,
                grid.points);
    }
  }
}

TEST(GridTest, TakesItsAxesFromTheMargins) {
  const Points points = Read("a.csv", ",0,5,10,15,20,25,30,35\n" + GridRows(8, ',', true)).points;
  ASSERT_EQ(points.size(), 72);
  EXPECT_EQ(Numbers(points[11], points[12]), Numbers({15, 490, GridHeight(3, 1)}));
}

TEST(GridTest, AScanWithColoursAndNormalsIsNone) {
  std::string text;
  for (int i = 0; i < 30; ++i) absl::StrAppendFormat(&text, "%d.5 2.5 3.5 200 201 202 0 0 1\n", i);
  EXPECT_EQ(Read("a.xyz", text).points.size(), 30);
}

TEST(ObjTest, ABackslashContinuesAVertex) {
  EXPECT_EQ(Coordinates("-", "v \\\n1 2\\\r\n 3\n# C:\\\nv 4 5 \\ \n6\nf 1 \\\n2 1\n"),
            Numbers({1, 2, 3, 4, 5, 6}));
}

std::string Dxf(const std::string& entities, const std::string& before = "") {
  return absl::StrReplaceAll(before + "0 SECTION 2 ENTITIES " + entities + " 0 ENDSEC 0 EOF   ",
                             {{" ", "\r\n"}});
}

TEST(DxfTest, ReadsPointsAndPolylines) {
  const Numbers spatial = {1, 2, 3, 4, 5, 6};
  EXPECT_EQ(Coordinates("-", Dxf("0 POINT 10 1 20 2 30 3 0 POINT 8 Defpoints 10 9 20 9 "
                                 "0 POINT 67 1 10 9 20 9 0 POINT 10 4 20 5 30 6",
                                 "999 note 0 SECTION 2 BLOCKS 0 POINT 10 9 20 9 0 ENDSEC ")),
            spatial);
  EXPECT_EQ(Coordinates("a.dxf", Dxf("0 POLYLINE 10 0 20 0 70 8 0 VERTEX 10 1 20 2 30 3 "
                                     "0 VERTEX 10 4 20 5 30 6 0 SEQEND")),
            spatial);
  // Its normal points down, which mirrors its x and its elevation.
  EXPECT_EQ(Coordinates("a.dxf", Dxf("0 LWPOLYLINE 38 -3 10 -1 20 2 10 -4 20 5 230 -1")),
            Numbers({1, 2, 3, 4, 5, 3}));
  EXPECT_EQ(Coordinates("a.dxf", Dxf("0 LINE 10 0 20 0 11 1 21 0 0 LINE 10 1 20 0 11 1 21 2")),
            Numbers({0, 0, 1, 0, 1, 2}));
}

TEST(DxfTest, ABulgeIsAnArc) {
  const CloudFile cloud = Read("a.dxf", Dxf("0 LWPOLYLINE 70 1 10 -2 20 0 42 1 10 2 20 0",
                                            "0 SECTION 2 HEADER 9 $INSUNITS 70 1 0 ENDSEC "));
  EXPECT_TRUE(cloud.ordered && cloud.closed);
  EXPECT_EQ(cloud.unit, "in");
  EXPECT_GT(cloud.points.size(), 10);
  for (int row = 0; row < cloud.points.size(); ++row) {
    EXPECT_NEAR(std::hypot(cloud.points[row][0], cloud.points[row][1]), 2, 1e-12);
    EXPECT_LE(cloud.points[row][1], 0);
  }
}

TEST(DxfTest, SaysWhatItLeavesOut) {
  EXPECT_THAT(Read("a.dxf", Dxf("0 POINT 10 1 20 2 0 TEXT 10 5 20 5")).notices,
              Contains(HasSubstr("1 TEXT")));
  EXPECT_THAT(Complaint("a.dxf", Dxf("0 INSERT 10 5 20 5")), HasSubstr("Explode"));
  EXPECT_THAT(Complaint("a.dxf", "0\nSECTION\n2\nENTITIES\n0\nPOINT\n10\n1\n"),
              HasSubstr("truncated"));
}

template <class T>
void PutAt(std::string& bytes, size_t offset, T value) {
  std::memcpy(&bytes[offset], &value, sizeof value);
}

// Two points, (1, 2, 3) and (4, 5, 6), after one record about the projection.
std::string LasWith(uint16_t record_id, const std::string& record, char format = 1,
                    char flags = 0) {
  std::string bytes = "LASF" + std::string(223 + 54, 0) + record;
  PutAt(bytes, 24, std::array<char, 2>{1, 2});
  PutAt<uint16_t>(bytes, 94, 227);
  PutAt(bytes, 96, std::array<uint32_t, 2>{static_cast<uint32_t>(bytes.size()), 1});
  bytes[104] = format;
  PutAt<uint16_t>(bytes, 105, 16);
  PutAt<uint32_t>(bytes, 107, 2);
  PutAt(bytes, 131, std::array<double, 3>{1, 1, 1});
  bytes.replace(229, 15, "LASF_Projection");
  PutAt(bytes, 245, std::array{record_id, static_cast<uint16_t>(record.size())});
  bytes.resize(bytes.size() + 32);
  PutAt(bytes, bytes.size() - 32, std::array{1, 2, 3, 0, 4, 5, 6, 0});
  bytes.back() = flags;
  return bytes;
}

std::string GeoKeys(const std::vector<std::array<uint16_t, 2>>& keys) {
  std::string record(8 * (keys.size() + 1), 0);
  for (size_t i = 0; i < keys.size(); ++i) {
    PutAt(record, 8 * (i + 1), std::array<uint16_t, 4>{keys[i][0], 0, 1, keys[i][1]});
  }
  return LasWith(34735, record);
}

TEST(LasTest, LeavesOutWithheldPoints) {
  EXPECT_EQ(Coordinates("a.las", LasWith(0, "", 1, '\x82')), Numbers({1, 2, 3}));
  EXPECT_EQ(Coordinates("a.las", LasWith(0, "", 6, '\x04')), Numbers({1, 2, 3}));
  EXPECT_EQ(Read("a.las", LasWith(0, "", 1, '\x04')).points.size(), 2);
  EXPECT_EQ(Read("a.las", LasWith(0, "", 6, '\x80')).points.size(), 2);
}

TEST(LasTest, TakesTheUnitFromTheFile) {
  for (const auto& [bytes, unit] : std::vector<std::pair<std::string, std::string>>{
           {GeoKeys({{3076, 9001}}), "m"},
           {GeoKeys({{3076, 9003}}), "ft"},
           {GeoKeys({{3072, 25832}}), "m"},
           {GeoKeys({{1024, 2}, {4099, 9001}}), ""},
           {LasWith(2112,
                    R"(PROJCS["a [b]",GEOGCS["c",UNIT["degree",0.01745]],UNIT["foot",0.3048]])"),
            "ft"},
           {LasWith(2112,
                    R"(PROJCRS["a",BASEGEOGCRS["b",ELLIPSOID["c",1,2,LENGTHUNIT["foot",0.3048]]],)"
                    R"(AXIS["x",east,LENGTHUNIT["metre",1]]])"),
            "m"},
           {LasWith(0, ""), ""}}) {
    EXPECT_EQ(Read("a.las", bytes).unit, unit);
  }
  EXPECT_THAT(Coordinates("a.las", GeoKeys({{3076, 9001}, {4099, 9002}})),
              Pointwise(DoubleNear(1e-12), Numbers({1, 2, 0.9144, 4, 5, 1.8288})));
}

}  // namespace
}  // namespace skerry::reading_test
