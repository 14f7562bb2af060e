#pragma once

#include <string>

#include "worker/engine.h"

namespace skerry::testing {

// What a DigestEngine is to play.
struct Play {
  int seed = 1;
  int islands = 3;
  int max_epochs = 4;
  // An even ring that runs to the end, rather than a random graph whose islands may stop early.
  bool regular = true;
  int padding = 0;  // Bytes that are added to each output.

  v1::Settings ToSettings() const;
};

// An engine whose every output is a hash of its task and all its inputs. So the digest that it
// puts in the result changes if any task, anywhere in the job, was given a wrong byte.
class DigestEngine : public worker::Engine {
 public:
  explicit DigestEngine(std::string fingerprint = "one") : fingerprint_(std::move(fingerprint)) {}

  std::string Fingerprint() const override { return fingerprint_; }
  absl::StatusOr<Answer> Run(const v1::Task& task, const Points& cloud,
                             std::span<const std::string_view> inputs) const override;

  // Runs the whole job in lockstep, with no coordinator.
  std::string ExpectedDigest(const Play& play, const Points& cloud) const;

 private:
  std::string fingerprint_;
};

// A serialized result that is just valid, and carries the digest.
std::string ResultWith(const std::string& digest, int padding);
inline std::string DigestOf(const v1::Result& result) { return result.notices(0); }

// `count` points in the plane.
Points AnyCloud(int count = 4);

}  // namespace skerry::testing
