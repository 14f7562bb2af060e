#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

#include "core/job/front.h"
#include "core/job/hasse_diagram.h"
#include "core/job/preferences.h"
#include "core/job/settings.h"

namespace skerry {
namespace {

using enum Objective;
using testing::ElementsAre;
using testing::HasSubstr;
using testing::Not;

Member MemberOf(double size, double error, double score, double max_error = 1) {
  Member member;
  member.metrics = {{kSize, size}, {kError, error}, {kMaxError, max_error}};
  member.score = score;
  return member;
}

std::vector<double> Sizes(const std::vector<Member>& front) {
  std::vector<double> sizes;
  sizes.reserve(front.size());
  for (const Member& member : front) sizes.push_back(member.metrics.at(kSize));
  return sizes;
}

Settings Trading(std::vector<Objective> objectives) {
  Settings settings;
  settings.objectives = std::move(objectives);
  return settings;
}

TEST(SettingsTest, NamesRoundTrip) {
  for (const Objective objective :
       {kError, kMaxError, kSize, kOverhang, kLength, kStrain, kEllipticity}) {
    EXPECT_EQ(*ParseObjective(ObjectiveName(objective)), objective);
  }
  EXPECT_THAT(ParseObjective("bend").status().ToString(), HasSubstr("length, strain"));
}

TEST(SettingsTest, RefusalsNameTheOption) {
  const std::pair<const char*, void (*)(Settings&)> cases[] = {
      {"--tolerance", [](Settings& s) { s.tolerance = -1; }},
      {"--tolerance", [](Settings& s) { s.tolerance = NAN; }},
      {"--degree", [](Settings& s) { s.degree = 6; }},
      {"10000", [](Settings& s) { s.control_points = 10'001; }},
      {"128",
       [](Settings& s) {
         s.net = {4, 129};
       }},
      {"1024", [](Settings& s) { s.islands = 1025; }},
      {"--components", [](Settings& s) { s.components = -1; }},
      {"--degree 5 needs",
       [](Settings& s) {
         s.degree = 5, s.net = {5, 9};
       }},
      {"--net is for surfaces",
       [](Settings& s) {
         s.shape = Shape::kCurve, s.net = {5, 5};
       }},
      {"--closed yes", [](Settings& s) { s.fix_ends = true, s.closure = Closure::kClosed; }},
      {"--order none", [](Settings& s) { s.fix_ends = true, s.order = Order::kNone; }},
      {"twice",
       [](Settings& s) {
         s.objectives = {kError, kError};
       }},
      {"--weights",
       [](Settings& s) {
         s.weights = {2, -1};
       }},
      {"--weights has 3",
       [](Settings& s) {
         s.weights = {1, 1, 1};
       }},
      {"--pick",
       [](Settings& s) {
         s.weights = {1, 1}, s.pick = Pick::kKnee;
       }},
      {"cycle",
       [](Settings& s) {
         s.preferences = {{kError, kError}};
       }},
      {"cycle",
       [](Settings& s) {
         s.preferences = {{kError, kSize}, {kSize, kStrain}, {kStrain, kError}};
       }},
      {"--prefer names strain",
       [](Settings& s) {
         s.preferences = {{kStrain, kError}};
       }},
      {"contradicts", [](Settings& s) {
         s.preferences = {{kSize, kError}}, s.weights = {2, 1};
       }}};
  EXPECT_TRUE(ValidateSettings(Trading({kError, kSize})).ok());
  for (const auto& [words, spoil] : cases) {
    Settings settings = Trading({kError, kSize});
    spoil(settings);
    const absl::Status status = ValidateSettings(settings);
    EXPECT_TRUE(absl::IsInvalidArgument(status)) << words;
    EXPECT_THAT(status.ToString(), HasSubstr(words));
  }
}

TEST(FrontTest, DropsTwinsAndDominatedMembersAndSorts) {
  const Settings settings = Trading({kError, kSize});
  const auto front = MakeFront(settings, {MemberOf(9, 1, 5), MemberOf(4, 8, 9), MemberOf(7, 3, 6),
                                          MemberOf(6, 2, 4), MemberOf(6, 2, 3)});
  EXPECT_THAT(Sizes(front), ElementsAre(4, 6, 9));
  EXPECT_EQ(front[1].score, 3);
  EXPECT_EQ(*Recommend(settings, front), 1);
}

TEST(FrontTest, ADominatedFavouriteHandsOnToItsBetter) {
  const Settings settings = Trading({kError, kSize});
  const auto front = MakeFront(settings, {MemberOf(7, 3, 0), MemberOf(6, 2, 9), MemberOf(4, 8, 1)});
  EXPECT_THAT(Sizes(front), ElementsAre(4, 6));
  EXPECT_EQ(*Recommend(settings, front), 1);
}

TEST(FrontTest, KeepsTheSmallestMemberThatMeetsTheTolerance) {
  Settings settings = Trading({kError, kSize});
  settings.tolerance = 5;
  // The member of size 6 dominates that of size 7, but misses the tolerance.
  const auto front = MakeFront(settings, {MemberOf(9, 1, 0, 2), MemberOf(7, 3, 2, 5),
                                          MemberOf(6, 2, 1, 6), MemberOf(4, 8, 3, 20)});
  EXPECT_THAT(Sizes(front), ElementsAre(4, 7, 9));
  EXPECT_EQ(*Recommend(settings, front), 1);
  settings.weights = {0, 1};
  EXPECT_EQ(*Recommend(settings, front), 1);
  settings.tolerance = 1;
  EXPECT_EQ(*Recommend(settings, front), 2);
}

TEST(FrontTest, NeverHoldsADominatedMemberAndKeepsAToleranceThatWasMet) {
  for (uint64_t seed = 0; seed < 300; ++seed) {
    Rng rng({seed});
    Settings settings = Trading({kError, kSize});
    if (rng.Chance(0.5)) settings.tolerance = 1.5;
    std::vector<Member> members(1 + rng.Below(12));
    bool met = false;
    for (Member& member : members) {
      member = MemberOf(rng.Below(5), rng.Below(5), rng.Below(5), rng.Below(9));
      met |= MeetsTolerance(settings, member);
    }
    const auto front = MakeFront(settings, members);
    for (size_t i = 1; i < front.size(); ++i) {
      EXPECT_LT(front[i - 1].metrics.at(kSize), front[i].metrics.at(kSize)) << seed;
      EXPECT_GT(front[i - 1].metrics.at(kError), front[i].metrics.at(kError)) << seed;
    }
    EXPECT_EQ(MeetsTolerance(settings, front.at(*Recommend(settings, front))), met) << seed;
  }
}

TEST(RecommendTest, HeedsPickWeightsAndPreferences) {
  const std::vector front = {MemberOf(4, 10, 3), MemberOf(6, 3, 2), MemberOf(10, 1.5, 1),
                             MemberOf(20, 1, 0)};
  Settings settings = Trading({kError, kSize});
  EXPECT_EQ(*Recommend(settings, front), 3);
  settings.preferences = {{kSize, kError}};
  EXPECT_EQ(*Recommend(settings, front), 1);
  settings.weights = {1, 20};
  EXPECT_EQ(*Recommend(settings, front), 0);

  settings = Trading({kError, kSize});
  settings.pick = Pick::kKnee;
  EXPECT_EQ(*Recommend(settings, front), 1);
  settings.pick = Pick::kIndex;
  settings.pick_index = 2;
  EXPECT_EQ(*Recommend(settings, front), 2);
  settings.pick_index = 4;
  EXPECT_THAT(Recommend(settings, front).status().ToString(), HasSubstr("0 to 3"));
}

TEST(PreferencesTest, NarrowTheWeightingsAndLeaveOtherPairsOpen) {
  Settings settings = Trading({kError, kStrain, kEllipticity});
  EXPECT_EQ(CandidateWeightings(settings).size(), 19);
  settings.preferences = {{kStrain, kError}, {kEllipticity, kError}};
  std::vector<int> strain_over_ellipticity;
  for (const auto& weights : CandidateWeightings(settings)) {
    EXPECT_NEAR(std::accumulate(weights.begin(), weights.end(), 0.0), 1, 1e-12);
    EXPECT_LT(weights[0], std::min(weights[1], weights[2]));
    strain_over_ellipticity.push_back(std::lround(std::log(weights[1] / weights[2])));
  }
  EXPECT_THAT(strain_over_ellipticity, ElementsAre(0, -1, 1, 0));
}

TEST(PreferencesTest, ALongChainStillHasAWeighting) {
  Settings settings = Trading({kError, kSize, kLength, kStrain});
  settings.preferences = {{kError, kSize}, {kSize, kLength}, {kLength, kStrain}};
  EXPECT_EQ(CandidateWeightings(settings).size(), 1);
}

TEST(PreferencesTest, TheHasseDiagramHasOnlyCoveringEdges) {
  Result result;
  result.settings = Trading({kError, kSize});
  result.front = {MemberOf(4, 10, 3), MemberOf(6, 3, 2), MemberOf(20, 1, 0)};
  const std::string dot = HasseDiagram(result);
  EXPECT_THAT(dot, HasSubstr("w0 [label=\"(1, 1)\\nmember 1\"]"));
  EXPECT_THAT(dot, HasSubstr("w2 [label=\"(1, 9)\\nmember 0\""));
  EXPECT_THAT(dot, HasSubstr("w0 -> w1;\n  w0 -> w3;\n  w1 -> w2;\n  w3 -> w4;\n}"));
  EXPECT_THAT(dot, Not(HasSubstr("w0 -> w2")));
}

}  // namespace
}  // namespace skerry
