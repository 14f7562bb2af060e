#include "core/papers/methods.h"

#include "core/papers/curve_search.h"
#include "core/papers/sheet.h"

namespace skerry {

std::vector<MethodInfo> PublishedMethods() {
  return {papers::EaFitMethod(),   papers::PcaFitMethod(), papers::EsMethod(),
          papers::SmsEmoaMethod(), papers::SvdMethod(),    papers::HybridMethod()};
}

}  // namespace skerry
