#include "core/fair/methods.h"

namespace skerry {

std::vector<MethodInfo> FairingMethods() {
  return {fairing::SmoothingMethod(), fairing::GeneticMethod(), fairing::MulticriteriaMethod()};
}

}  // namespace skerry
