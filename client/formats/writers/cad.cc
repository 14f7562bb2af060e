// STEP and IGES, through the module in client/cad. Open CASCADE is large and slow to load, so no
// other command pays for it.
#include <dlfcn.h>

#include <filesystem>

#include "absl/strings/str_format.h"
#include "client/cad/module.h"
#include "client/formats/geometry/sampling.h"
#include "client/formats/text/units.h"
#include "client/formats/writers/output.h"
#include "client/formats/writers/writers.h"

namespace skerry::writing {
namespace {

// Looks in ../lib/skerry from the program, as in the build tree and when installed; failing that,
// wherever the dynamic linker looks.
absl::StatusOr<decltype(&SkerryWriteCad)> LoadCadModule() {
  constexpr const char* kFile = "libskerry_cad.so";
  std::error_code error;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", error);
  const std::filesystem::path beside = program.parent_path().parent_path() / "lib/skerry" / kFile;
  void* module = dlopen(std::filesystem::exists(beside, error) ? beside.c_str() : kFile, RTLD_LAZY);
  void* entry = module == nullptr ? nullptr : dlsym(module, "SkerryWriteCad");
  if (entry == nullptr) {
    return absl::FailedPreconditionError(absl::StrFormat(
        "STEP and IGES need the module %s and Open CASCADE 7.6, but loading failed: %s. Install "
        "them, or export to another format.",
        beside.string(), dlerror()));
  }
  return reinterpret_cast<decltype(&SkerryWriteCad)>(entry);
}

absl::StatusOr<std::string> WriteCad(cad::Format format, const ExportRequest& request) {
  static const absl::StatusOr<decltype(&SkerryWriteCad)> entry = LoadCadModule();
  if (!entry.ok()) return entry.status();
  const LengthUnit& unit = *FindUnit(request.units);
  cad::Model model{format, AsciiModelName(request), unit.cad_name, CurvesOf(request.chosen()),
                   request.chosen().surfaces};
  const auto to_millimetres = [&](Points& points) {
    for (double& coordinate : points.coordinates()) coordinate *= unit.millimetres;
  };
  for (Curve& curve : model.curves)
    to_millimetres(curve.control = InThreeDimensions(curve.control));
  for (Surface& surface : model.surfaces) to_millimetres(surface.control);
  model.solid = request.chosen().solid;
  if (model.solid) Transform(unit.millimetres, {}, *model.solid);
  absl::StatusOr<std::string> bytes;
  (*entry)(model, bytes);
  return bytes;
}

}  // namespace

absl::StatusOr<std::string> WriteIges(const ExportRequest& request) {
  return WriteCad(cad::Format::kIges, request);
}

absl::StatusOr<std::string> WriteStep(const ExportRequest& request) {
  return WriteCad(cad::Format::kStep, request);
}

}  // namespace skerry::writing
