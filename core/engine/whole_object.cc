#include "core/engine/whole_object.h"

#include "core/engine/table.h"
#include "core/engine/tasks.h"
#include "core/solid/shape_detection.h"

namespace skerry::engine {

const MethodInfo* DetectWholeObject(const Settings& settings, const CloudView& cloud,
                                    Remarks& remarks) {
  Settings whole = settings;
  whole.shape = Shape::kSolid;
  if (settings.shape != Shape::kAuto || !CheckSettings(whole).ok()) return nullptr;
  whole.shape = solid::DetectShape(cloud);
  if (!IsWholeObject(whole.shape)) return nullptr;
  remarks.decisions.emplace_back(
      "shape", whole.shape == Shape::kSolid
                   ? "solid, as the points enclose a volume (--shape surface overrules)"
                   : "shell, as the points branch (--shape surface overrules)");
  return MatchingMethods(whole)->front();
}

}  // namespace skerry::engine
