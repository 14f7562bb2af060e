#pragma once

#include "core/cloud/frame.h"
#include "core/job/result.h"

namespace skerry {

// Up to `count` distinct points, whatever the order of the rows. Says so if that leaves some out.
Points SearchSample(const CloudView& cloud, int count, Remarks& remarks);

}  // namespace skerry
