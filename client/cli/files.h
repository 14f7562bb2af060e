#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace skerry::cli {

// As a file's name: standard input, or standard output.
inline constexpr char kStandardStream[] = "-";
inline constexpr char kDefaultOutput[] = "{}.fit.json";

// "scan" for "data/scan.xyz.gz" and for "scan.fit.json"; "stdin" for "-".
std::string Stem(const std::string& path);

// Replaces each "{}" in the patterns with the stem of `input`.
std::vector<std::string> ExpandOutputs(const std::vector<std::string>& patterns,
                                       const std::string& input);

// InvalidArgument if standard input is among them twice.
absl::Status CheckInputs(const std::vector<std::string>& inputs);

// InvalidArgument unless each output can be written, and would replace no input and no other
// output.
absl::Status CheckDestinations(const std::vector<std::string>& outputs,
                               const std::vector<std::string>& inputs);

// Replaces the file, or a link's target, in one step: a failure leaves what was there.
absl::Status WriteAtomically(const std::string& path, std::string_view bytes);

// Whether the paths name two files that have one stem.
bool ShareOnlyStem(const std::string& a, const std::string& b);

// Renames the file to the first free name among STEM-1.fit.json, STEM-2.fit.json and so on, in its
// own folder, and returns that.
absl::StatusOr<std::string> MoveAside(const std::string& path);

// Writes a new file, replacing none, in the current folder or else the temporary one. Returns its
// path, which is STEM.fit.json if that is free.
absl::StatusOr<std::string> WriteAnywhere(const std::string& stem, std::string_view bytes);

// InvalidArgument if it cannot be read.
absl::StatusOr<std::string> ReadWholeFile(const std::string& path);

}  // namespace skerry::cli
