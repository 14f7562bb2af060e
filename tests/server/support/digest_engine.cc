#include "tests/server/support/digest_engine.h"

#include <numeric>

#include "absl/strings/str_cat.h"
#include "core/base/archive.h"
#include "core/evolve/rng.h"
#include "core/evolve/topology.h"
#include "proto/cloud.h"
#include "server/schedule.h"

namespace skerry::testing {
namespace {

constexpr int kCandidates = 2;

struct DigestPlan {
  int max_epochs = 0;
  bool regular = true;
  int padding = 0;
  std::string output;

  auto Fields() { return std::tie(max_epochs, regular, padding, output); }
};

Answer PlanAnswer(const v1::Settings& settings, const std::string& digest) {
  const auto number = [&](const char* key) { return std::stoi(settings.parameters().at(key)); };
  DigestPlan plan{number("max_epochs"), number("regular") != 0, number("padding"), ""};
  plan.output = absl::StrCat(digest, settings.seed(), std::string(plan.padding, 'p'));
  Answer answer;
  answer.AddOutput(Pack(plan));
  answer.outcome.set_max_epochs(plan.max_epochs);
  Rng rng({settings.seed()});
  for (const std::vector<int>& ring : MigrationSources(Topology::kRing, settings.islands())) {
    auto& sources = *answer.outcome.add_islands()->mutable_sources();
    if (plan.regular) sources.Add(ring.begin(), ring.end());
    for (int source = 0; !plan.regular && source < settings.islands(); ++source) {
      if (rng.Chance(0.5)) sources.Add(source);
    }
  }
  return answer;
}

}  // namespace

std::string ResultWith(const std::string& digest, int padding) {
  v1::Result result;
  result.add_objective_names("error");
  v1::Member& member = *result.add_front();
  member.add_objectives(0);
  member.add_points()->mutable_coordinates()->Resize(2, 0);
  result.add_notices(digest);
  result.add_notices(std::string(padding, 'r'));
  return result.SerializeAsString();
}

v1::Settings Play::ToSettings() const {
  v1::Settings settings;
  settings.set_seed(seed);
  settings.set_islands(islands);
  auto& parameters = *settings.mutable_parameters();
  parameters["max_epochs"] = std::to_string(max_epochs);
  parameters["regular"] = regular ? "1" : "0";
  parameters["padding"] = std::to_string(padding);
  return settings;
}

absl::StatusOr<Answer> DigestEngine::Run(const v1::Task& task, const Points& cloud,
                                         std::span<const std::string_view> inputs) const {
  const v1::Lease& lease = task.lease();
  Sha256 hash;
  hash.Add(absl::StrCat(fingerprint_, " ", lease.kind(), " ", lease.index(), " ", lease.epoch()));
  hash.Add(CoordinateBytes(cloud));
  for (const std::string_view input : inputs) hash.Add(Sha256Hex(input));
  const std::string digest = hash.Finish();
  if (lease.kind() == v1::TASK_KIND_PLAN) return PlanAnswer(task.settings(), digest);

  const DigestPlan plan = Unpack<DigestPlan>(inputs[0]).value();
  Answer answer;
  if (lease.kind() == v1::TASK_KIND_SELECT) {
    answer.AddOutput(ResultWith(digest, plan.padding));
    return answer;
  }
  const int outputs = lease.kind() == v1::TASK_KIND_EPOCH   ? 2
                      : lease.kind() == v1::TASK_KIND_MERGE ? 1 + kCandidates
                                                            : 1;
  for (int k = 0; k < outputs; ++k) answer.AddOutput(digest + std::string(plan.padding + k, 'o'));
  answer.outcome.set_stopped(!plan.regular && digest[0] < '3');
  return answer;
}

std::string DigestEngine::ExpectedDigest(const Play& play, const Points& cloud) const {
  const auto run = [&](const server::TaskKey& key, const std::vector<std::string>& inputs) {
    v1::Task task;
    *task.mutable_lease() = server::MakeLease("", 0, key, 0, "");
    *task.mutable_settings() = play.ToSettings();
    const bool blind = key.kind == v1::TASK_KIND_EPOCH || key.kind == v1::TASK_KIND_SELECT;
    const std::vector<std::string_view> views(inputs.begin(), inputs.end());
    return DigestEngine::Run(task, blind ? Points() : cloud, views).value();
  };
  const Answer planned = run({}, {});
  const std::string& plan = planned.outputs[0];
  std::vector<std::vector<Answer>> epochs(play.islands);
  for (int epoch = 0; epoch < play.max_epochs; ++epoch) {
    for (int island = 0; island < play.islands; ++island) {
      if (epoch > 0 && epochs[island].back().outcome.stopped()) continue;
      std::vector<std::string> inputs = {plan, epoch == 0 ? "" : epochs[island].back().outputs[0]};
      for (const int source : planned.outcome.islands(island).sources()) {
        if (epoch < 2) break;
        inputs.push_back(
            epochs[source][std::min<size_t>(epoch - 2, epochs[source].size() - 1)].outputs[1]);
      }
      epochs[island].push_back(run({v1::TASK_KIND_EPOCH, island, epoch}, inputs));
    }
  }
  std::vector<std::string> inputs = {plan};
  for (const auto& island : epochs) inputs.push_back(island.back().outputs[0]);
  const std::vector<std::string> merged = run({v1::TASK_KIND_MERGE}, inputs).outputs;
  inputs = {plan, merged[0]};
  for (int k = 0; k < kCandidates; ++k) {
    inputs.push_back(run({v1::TASK_KIND_FINISH, k}, {plan, merged[0], merged[k + 1]}).outputs[0]);
  }
  v1::Result result;
  result.ParseFromString(run({v1::TASK_KIND_SELECT}, inputs).outputs[0]);
  return DigestOf(result);
}

Points AnyCloud(int count) {
  Points cloud(2, count);
  std::iota(cloud.coordinates().begin(), cloud.coordinates().end(), 0.5);
  return cloud;
}

}  // namespace skerry::testing
