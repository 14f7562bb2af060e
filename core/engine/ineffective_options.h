#pragma once

#include "core/job/result.h"

namespace skerry::engine {

// Whether the method is a published fit, none of which sets outliers aside.
bool FitsEveryPoint(const Settings& settings);

// Says which of the `complete` settings cannot change the result. They are not refused, as each is
// valid on its own.
void NoteIneffectiveOptions(const Settings& complete, Remarks& remarks);

// Warns if such a method has fitted points that `--outliers auto` should have set aside.
void NoteFittedStrays(Result& result);

}  // namespace skerry::engine
