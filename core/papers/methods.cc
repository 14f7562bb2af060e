#include "core/papers/methods.h"

namespace skerry {

std::vector<MethodInfo> PublishedMethods() {
  return {papers::EaFitMethod(),   papers::PcaFitMethod(), papers::EsMethod(),
          papers::SmsEmoaMethod(), papers::SvdMethod(),    papers::HybridMethod()};
}

}  // namespace skerry
