// Short ways to list a method's `--set` keys, and to read them.
#pragma once

#include <string>
#include <vector>

#include "core/job/method.h"

namespace skerry {

// The highest value of a key that counts generations or iterations.
inline constexpr int kMostSteps = 10'000'000;

Parameter NumberKey(std::string key, double value, double low, double high, std::string meaning);
Parameter CountKey(std::string key, int value, int low, int high, std::string meaning);
// The first choice is the default.
Parameter ChoiceKey(std::string key, const std::vector<std::string>& choices, std::string meaning);

// These read settings that the engine has filled in, and `key` must be one of the method's.
double NumberParameter(const Settings& settings, const std::string& key);  // NaN for a word.
int CountParameter(const Settings& settings, const std::string& key);
bool Chose(const Settings& settings, const std::string& key, const std::string& choice);

}  // namespace skerry
