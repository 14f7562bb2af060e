// Parsers of options' values. Each keeps a reference to its target.
#pragma once

#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "client/cli/command.h"

namespace skerry::cli {

inline absl::Status Expect(bool holds, const std::string& what) {
  return holds ? absl::OkStatus() : absl::InvalidArgumentError(what);
}

// The items of "a, b,c".
inline std::vector<std::string> Items(const std::string& list) {
  std::vector<std::string> items = absl::StrSplit(list, ',');
  for (std::string& item : items) absl::StripAsciiWhitespace(&item);
  return items;
}

inline Parser SetFlag(bool& target, bool value = true) {
  return [&target, value](const std::string&) {
    target = value;
    return absl::OkStatus();
  };
}

inline Parser SetText(std::string& target) {
  return [&target](const std::string& value) {
    target = value;
    return absl::OkStatus();
  };
}

inline Parser AppendText(std::vector<std::string>& target) {
  return [&target](const std::string& value) {
    target.push_back(value);
    return absl::OkStatus();
  };
}

// `Target` is int or std::optional<int>.
template <class Target>
Parser SetWhole(Target& target, int least) {
  return [&target, least](const std::string& value) {
    int number = 0;
    const bool valid = absl::SimpleAtoi(value, &number) && number >= least;
    target = number;
    return Expect(valid, absl::StrCat("a whole number from ", least));
  };
}

// `target` must hold one of the choices, which is the default.
template <class Value>
Option ChoiceOption(std::string names, Value& target,
                    std::vector<std::pair<std::string, Value>> choices, std::string help) {
  const std::string otherwise =
      std::ranges::find(choices, target, &std::pair<std::string, Value>::second)->first;
  std::vector<std::string> words(choices.size());
  std::ranges::transform(choices, words.begin(), [](const auto& choice) { return choice.first; });
  const auto parse = [&target, choices, words](const std::string& value) {
    const size_t index = std::ranges::find(words, value) - words.begin();
    if (index < choices.size()) target = choices[index].second;
    return Expect(index < choices.size(), "one of " + absl::StrJoin(words, ", "));
  };
  return {std::move(names), absl::StrJoin(words, "|"), std::move(help), parse, otherwise};
}

}  // namespace skerry::cli
