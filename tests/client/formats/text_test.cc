#include <algorithm>
#include <string>

#include "absl/strings/str_format.h"
#include "core/evolve/rng.h"
#include "tests/client/formats/reading.h"

namespace skerry::reading_test {
namespace {

using std::string_literals::operator""s;

std::string Repeated(const std::string& text, int times) {
  std::string all;
  for (int i = 0; i < times; ++i) all += text;
  return all;
}

TEST(TextTest, EverySpellingOfATableGivesTheSamePoints) {
  for (const char* text : {
           "1.5,-2\n3,4000.25\n",
           "\xEF\xBB\xBFx,y\r\n1.5,-2\r\n3,4000.25",
           "X,Y\r1.5,-2\r\r3,4000.25\r\x1A",
           "y,x\n-2,1.5\n4000.25,3\n",
           "Hull, rib 4\n\n# 2024\nName,Y [mm],X [mm]\n,mm,mm\nA,-2,1.5\nB,4000.25,3\n",
           "\"x\",\"y\"\n\"1.5\",\"-2\"\n\"3\",\"4,000.25\"\n",
           "sep=;\nx;y;Stra\xDF\x65\n1,5;-2;M\xFCller\n3;4.000,25;\n;;\n",
           "1,5\t-2\n3\t4\xC2\xA0\x30\x30\x30,25\n",
           "1,5 -2\n3 4000,25\n",
           "  0.15D+01  -2.0d0\n +3.  0.400025+004\n",
           "1.5 \t -2\n3\t\t4000.25\n",
           "1.5, -2,\n3, 4000.25,\n",
           "1.5 -2;\n3 4000.25;\n",
           "1.5|-2\n3|4000.25\n",
           "(1.5, -2)\n(3, 4000.25)\n",
           "[[1.5, -2],\n [3, 4000.25]]\n",
           "1.5,\xE2\x88\x92\x32\n\xEF\xBC\x93,4000.25\n",
           "1.5,(2)\n3,4000.25\n",
           "# time y x\n7 -2 1.5\n8 4000.25 3 # last\n",
           "//X,Y,R\n1.5,-2,9\n3,4000.25,9\n",
           "t (s) x (mm) y (mm)\n0 1.5 -2\n1 3 4000.25\n",
           "note,x,y\n\"two\nlines, \"\"quoted\"\"\",1.5,-2\n6\" pipe,3,4000.25\n",
           "Peg 1\t1.5\t-2\nPeg 2\t3\t4000.25\n",
           "2024-01-02 10:00:00,1.5,-2\n2024-01-02 10:00:01,3,4000.25\n",
           ",0,1\n0,1.5,-2\n1,3,4000.25\n",
           "\"x\" \"y\"\n\"a\" 1.5 -2\n\"b\" 3 4000.25\n",
           "id,Northing,Easting\n1,-2,1.5\n2,4000.25,3\n",
           "normal_x,normal_y,pos_x,pos_y\n0,1,1.5,-2\n0,1,3,4000.25\n",
           "x,y\n1.5,-2\nx,y\n3,4000.25\n",
           "name,x,y\na,1.5,-2\nb,3,4000.25\nTotal,4.5,3998.25\n",
           "```csv\n1.5,-2\n3,4000.25\n```\n",
           "2\n1.5 -2\n3 4000.25\nEND\n",
       }) {
    EXPECT_EQ(Coordinates("a.csv", text), Numbers({1.5, -2, 3, 4000.25})) << text;
  }
}

TEST(TextTest, ReadsWideEncodingsWithOrWithoutAMark) {
  for (const auto& [mark, before, after] : {std::tuple("\xFF\xFE"s, 0, 1),
                                            {"\xFE\xFF", 1, 0},
                                            {"", 0, 1},
                                            {"", 1, 0},
                                            {"\xFF\xFE\0\0"s, 0, 3}}) {
    std::string bytes = mark;
    for (const char c : "x\ty\r\n1\t2\r\n"s)
      bytes += std::string(before, 0) + c + std::string(after, 0);
    EXPECT_EQ(Coordinates("a.txt", bytes), Numbers({1, 2}));
  }
}

TEST(TextTest, WideTextMayEndInHalfACharacter) {
  EXPECT_EQ(Coordinates("a.txt", "\xFF\xFE\x31\0,\0\x32\0\n"s), Numbers({1, 2}));
}

TEST(TextTest, NamesBecomePrintableUtf8) {
  EXPECT_EQ(Read("a.csv", "H\xF6he,t\x1B[1m\n1,2\n").columns, Names({"Höhe", "t [1m"}));
}

TEST(TextTest, RandomTablesReadBackExactly) {
  for (uint64_t seed = 0; seed < 200; ++seed) {
    Rng rng({seed});
    const int dimension = 2 + rng.Below(4);
    const char delimiter = ",;\t |"[rng.Below(5)];
    const bool comma = delimiter != ',' && rng.Below(2) == 0;
    const char* line_end = std::array{"\n", "\r\n", "\r"}[rng.Below(3)];
    Numbers numbers(dimension * (1 + rng.Below(30)));
    std::string text;
    for (size_t i = 0; i < numbers.size(); ++i) {
      numbers[i] = rng.Normal() * std::pow(10, rng.Below(16) - 8);
      std::string word = absl::StrFormat("%.17g", numbers[i]);
      if (comma) std::ranges::replace(word, '.', ',');
      text += word + ((i + 1) % dimension == 0 ? line_end : std::string(1, delimiter));
    }
    EXPECT_EQ(Coordinates("a.csv", text), numbers) << "seed " << seed;
  }
}

TEST(TextTest, DefaultColumnsDependOnTheFormat) {
  EXPECT_EQ(Coordinates("a.XYZ", "1 2 3 255 0\n"), Numbers({1, 2, 3}));
  EXPECT_EQ(Coordinates("a.csv", "1,2,3,255,0\n"), Numbers({1, 2, 3, 255, 0}));
  EXPECT_EQ(Coordinates("a.csv", "i,elevation,x,y\n9,3,1,2\n"), Numbers({1, 2, 3}));
}

TEST(TextTest, ColumnsGoByNameOrNumber) {
  const std::string text = "Time (s),Flow,Speed\n1,2,3\n";
  EXPECT_EQ(Coordinates("a.csv", text, {"speed", "time"}), Numbers({3, 1}));
  EXPECT_EQ(Read("a.csv", text, {"2", "1"}).columns, Names({"Flow", "Time (s)"}));
  EXPECT_THAT(Complaint("a.csv", text, {"x", "Flow"}), HasSubstr("\"Flow\", \"Speed\""));
  EXPECT_THAT(Complaint("a.csv", text, {"1", "4"}), HasSubstr("--columns"));
  EXPECT_THAT(Complaint("a.csv", text, {"2", "flow"}), HasSubstr("twice"));
}

TEST(TextTest, DropsAndCountsMissingCoordinates) {
  const CloudFile cloud = Read("a.csv", "x,y\nnan,nan\n1,2\n,3\n4,\n#N/A,5\n6,NA\n7,8\n");
  EXPECT_EQ(cloud.points.coordinates(), Numbers({1, 2, 7, 8}));
  EXPECT_EQ(cloud.dropped_rows, 5);
  EXPECT_THAT(cloud.notices, testing::ElementsAre(HasSubstr("5 rows")));
}

TEST(TextTest, LooksPastALongRunOfNanRows) {
  EXPECT_EQ(Coordinates("a.xyz", Repeated("nan nan nan 7 8 9\n", 5000) + "1 2 3 7 8 9\n"),
            Numbers({1, 2, 3}));
}

TEST(TextTest, AFirstRowWithAnOddLabelIsNoHeader) {
  EXPECT_EQ(Coordinates("a.csv", "BM,1,2,top\n7,3,4,toe\n8,5,6,toe\n", {"2", "3"}),
            Numbers({1, 2, 3, 4, 5, 6}));
}

TEST(TextTest, ABadRowIsNamedWhereverItIs) {
  for (const std::string bad :
       {"0.5,oops", "about 4.5,1", "1.2.3,4", "1,inf", "1,2 mm", "#DIV/0!,2", "1,234.5,6"}) {
    for (const int before : {0, 1, 40, 900}) {
      const std::string text = Repeated("1.5,2.5\n", before) + bad + "\n" + Repeated("3.5,4\n", 5);
      EXPECT_THAT(Complaint("a.csv", text),
                  HasSubstr(absl::StrFormat("a.csv, row %d:", before + 1)))
          << bad;
    }
  }
  EXPECT_THAT(Complaint("a.csv", "x,y\noops,1\n1,2\n"), HasSubstr("row 2: x is \"oops\""));
  EXPECT_THAT(Complaint("a.csv", "1,2,3\n1,2,3\n4,5"), HasSubstr("row 3: column 3 is missing"));
}

TEST(TextTest, AShortRowOfAScanIsNotShiftedIntoPlace) {
  const std::string text = "1 2 3 9\n1 2 3 9\n4 5 9\n";
  EXPECT_THAT(Complaint("a.xyz", text), HasSubstr("row 3"));
  EXPECT_EQ(Read("a.xyz", text, {"1", "2", "3"}).points.size(), 3);
}

TEST(TextTest, AmbiguityIsSaid) {
  EXPECT_THAT(Complaint("a.csv", "x,y\n1,5,2,5\n"), HasSubstr("semicolons"));
  EXPECT_THAT(Complaint("a.csv", "\"1,234\",5\n"), HasSubstr("thousands"));
  EXPECT_THAT(Complaint("a.csv", "x,y,x,y\n1,2,3,4\n"), HasSubstr("--columns"));
  EXPECT_THAT(Complaint("a.txt", "Point ID X Y Z\n1 2 3 4\n"), HasSubstr("--columns"));
  EXPECT_THAT(Read("a.tsv", "1,234\t5\n").notices, testing::ElementsAre(HasSubstr("decimal mark")));
  EXPECT_THAT(Read("a.txt", "1 5 5 0\n2 6 5 0\n3 7 5 0\n4 8 5 0\n").notices,
              testing::ElementsAre(HasSubstr("counts the rows")));
}

TEST(TextTest, RefusesWhatIsEmptyOrPastALimit) {
  for (const char* text : {"", "\n \n", "x,y\n", "# 1,2\n", "1\n2\n", "x,y\nnan,1\n"}) {
    EXPECT_THAT(Complaint("a.csv", text), HasSubstr("no points")) << text;
  }
  EXPECT_THAT(Complaint("a.csv", Repeated("1,", 65)), HasSubstr("64 dimensions"));
  EXPECT_THAT(Complaint("a.csv", Repeated("1,2\n", 500) + Repeated("1,", 600'000)),
              HasSubstr("1 MiB"));
}

TEST(TextTest, PtsHasACountBeforeEachScan) {
  EXPECT_EQ(Coordinates("a.pts", "1\n1 2 3 9\n2\n4 5 6 9\n7 8 9 9\n"),
            Numbers({1, 2, 3, 4, 5, 6, 7, 8, 9}));
  EXPECT_THAT(Complaint("a.pts", "3\n1 2 3\n"), HasSubstr("truncated"));
}

TEST(AirfoilTest, BothLayoutsGiveOneOrderedOutline) {
  const std::string upper = "0 0\n.2 .1\n.6 .08\n1 .001\n";
  const std::string lower = ".2 -.05\n.6 -.03\n1 -.001\n";
  const CloudFile selig = Read("a.dat", "NACA 2412\n1 .001\n.6 .08\n.2 .1\n0 0\n" + lower);
  const CloudFile lednicer = Read("a.dat", "NACA 2412\n4. 4.\n\n" + upper + "\n0 0\n" + lower);
  EXPECT_EQ(selig.points.size(), 7);
  EXPECT_EQ(lednicer.points, selig.points);
  EXPECT_TRUE(selig.ordered && lednicer.ordered);
  EXPECT_THAT(Complaint("a.dat", "Foil\n4. 4.\n" + upper + "0 0\n"), HasSubstr("truncated"));
  EXPECT_FALSE(Read("a.dat", "4 4\n5 6\n7 8\n9 9\n8 3\n2 2\n1 1\n0 5\n3 3\n").ordered);
}

}  // namespace
}  // namespace skerry::reading_test
