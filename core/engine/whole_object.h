#pragma once

#include "core/cloud/frame.h"
#include "core/job/method.h"

namespace skerry::engine {

// Under --shape auto, the table's line for a solid or shell if the cloud shows one and the other
// options allow it; else null.
const MethodInfo* DetectWholeObject(const Settings& settings, const CloudView& cloud,
                                    Remarks& remarks);

}  // namespace skerry::engine
