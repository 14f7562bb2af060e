#include "core/fair/methods.h"

#include "core/fair/fairing.h"

namespace skerry {

std::vector<MethodInfo> FairingMethods() {
  return {fairing::SmoothingMethod(), fairing::GeneticMethod(), fairing::MulticriteriaMethod()};
}

}  // namespace skerry
