// Runs a published method on islands. The method itself is a Search, which knows nothing of tasks.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "core/base/status_macros.h"
#include "core/evolve/problem.h"
#include "core/job/method.h"

namespace skerry::papers {

inline constexpr int kLargestPopulation = 2000;

// All the papers fit cubics.
inline int DegreeOf(const Settings& settings) { return settings.degree.value_or(3); }

// A method at work on one plan. The scores of its solutions are mean squared distances.
class Search {
 public:
  virtual ~Search() = default;

  // How many times Step is to be called in all.
  virtual int Steps() const = 0;
  virtual Solutions Start(Lineage& lineage, Rng& rng) = 0;
  virtual void Step(Solutions& population, Lineage& lineage, Rng& rng) = 0;
  // The spline that the genes stand for, in the job's normalised frame.
  virtual Member Decode(const Genes& genes) const = 0;
  // Lowest for the solution that is likely to be recommended.
  virtual double Standing(const Solution& solution) const { return solution.score; }
  // A notice for the user, if that solution shows a known weakness of the method.
  virtual std::optional<std::string> Warning(const Genes& /*genes*/,
                                             const CloudView& /*cloud*/) const {
    return std::nullopt;
  }
};

// Cuts a search into epochs, trades migrants, pools the islands' fronts and measures each member.
class SearchRunner : public Method {
 public:
  absl::StatusOr<MethodPlan> Plan(const Settings& settings, const CloudView& cloud) const final;
  absl::StatusOr<EpochOutput> Evolve(const Settings& settings, std::string_view plan,
                                     const EpochInput& input) const final;
  absl::StatusOr<MethodMerge> Merge(const Settings& settings, const CloudView& cloud,
                                    std::string_view plan,
                                    std::span<const std::string_view> states) const final;
  absl::StatusOr<Member> Finish(const Settings& settings, const CloudView& cloud,
                                std::string_view plan, std::string_view candidate,
                                std::span<const int> outliers) const final;

 private:
  virtual absl::StatusOr<Bytes> Prepare(const Settings& settings, const CloudView& cloud,
                                        Remarks& remarks) const = 0;
  virtual absl::StatusOr<std::unique_ptr<Search>> Open(const Settings& settings,
                                                       std::string_view plan) const = 0;
};

// `S` is a Search that is constructed from the settings and an S::Plan, and has
//   static absl::StatusOr<Plan> Prepare(const Settings&, const CloudView&, Remarks&);
template <class S>
const Method* MethodFor() {
  class Runner : public SearchRunner {
    absl::StatusOr<Bytes> Prepare(const Settings& settings, const CloudView& cloud,
                                  Remarks& remarks) const override {
      SKERRY_ASSIGN_OR_RETURN(const typename S::Plan plan, S::Prepare(settings, cloud, remarks));
      return Pack(plan);
    }
    absl::StatusOr<std::unique_ptr<Search>> Open(const Settings& settings,
                                                 std::string_view bytes) const override {
      SKERRY_ASSIGN_OR_RETURN(typename S::Plan plan, Unpack<typename S::Plan>(bytes));
      return std::make_unique<S>(settings, std::move(plan));
    }
  };
  static const Runner runner;
  return &runner;
}

}  // namespace skerry::papers
