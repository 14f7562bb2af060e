#include "client/cad/read_back.h"

#include <sys/mman.h>
#include <unistd.h>

#include <BRepCheck_Analyzer.hxx>
#include <BRepGProp.hxx>
#include <GProp_GProps.hxx>
#include <IGESControl_Reader.hxx>
#include <STEPControl_Reader.hxx>
#include <TopExp_Explorer.hxx>
#include <algorithm>
#include <fstream>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/str_cat.h"

namespace skerry::cad {
namespace {

// In millimetres. Beyond the first, a double is coarser than a hundredth of the fixed precision.
// Below the second, the short edges of a trim loop come near that precision.
constexpr double kFarMillimetres = 1e7;
constexpr double kTinyMillimetres = 0.1;

template <class Reader>
TopoDS_Shape ReadFromMemory(std::string_view bytes) {
  const int file = memfd_create("skerry", MFD_CLOEXEC);  // The IGES reader takes only a path.
  const absl::Cleanup closer = [file] { close(file); };
  const std::string path = absl::StrCat("/proc/self/fd/", file);
  std::ofstream(path) << bytes;
  Reader reader;
  if (reader.ReadFile(path.c_str()) != IFSelect_RetDone) return {};
  reader.TransferRoots();
  return reader.OneShape();
}

int CountFaces(const TopoDS_Shape& shape) {
  int count = 0;
  for (TopExp_Explorer faces(shape, TopAbs_FACE); faces.More(); faces.Next()) ++count;
  return count;
}

double AreaOrLength(const TopoDS_Shape& shape) {
  GProp_GProps properties;
  if (CountFaces(shape) > 0) {
    BRepGProp::SurfaceProperties(shape, properties, 1e-3);
  } else {
    BRepGProp::LinearProperties(shape, properties);
  }
  return properties.Mass();
}

}  // namespace

Extent ExtentOf(const Model& model) {
  double size = 0;
  double reach = 0;
  const auto include = [&](const Points& points) {
    for (int row = 0; row < points.size(); ++row) {
      size = std::max(size, Norm(Vec3::Load(points[row]) - Vec3::Load(points[0])));
      reach = std::max(reach, Norm(Vec3::Load(points[row])));
    }
  };
  for (const Curve& curve : model.curves) include(curve.control);
  for (const Surface& surface : model.surfaces) include(surface.control);
  if (size < kTinyMillimetres) return Extent::kTiny;
  if (reach < kFarMillimetres) return Extent::kOrdinary;
  return size > reach / 10 ? Extent::kHuge : Extent::kFar;
}

bool ReadsBackAs(const TopoDS_Shape& shape, Format format, std::string_view bytes) {
  constexpr double kQuadratureError = 0.02;
  try {
    const TopoDS_Shape read = format == Format::kStep ? ReadFromMemory<STEPControl_Reader>(bytes)
                                                      : ReadFromMemory<IGESControl_Reader>(bytes);
    return !read.IsNull() && CountFaces(read) >= CountFaces(shape) &&
           BRepCheck_Analyzer(read).IsValid() &&
           std::abs(AreaOrLength(read) / AreaOrLength(shape) - 1) < kQuadratureError;
  } catch (const Standard_Failure&) {
    return false;
  }
}

absl::Status ExtentRefusal(Extent extent, Format format) {
  const char* cause = "lies so far from the origin";
  const char* remedy = "Subtract a nearby origin from the points and fit again";
  if (extent == Extent::kTiny) {
    cause = "is so small";
    remedy = "Declare a larger unit, such as --units m";
  } else if (extent == Extent::kHuge) {
    cause = "is so large";
    remedy = "Declare a smaller unit, such as --units um";
  }
  return absl::InvalidArgumentError(
      absl::StrCat("The shape ", cause, " that its ", format == Format::kStep ? "STEP" : "IGES",
                   " file does not read back valid at CAD's fixed precision of 1e-7 mm. ", remedy,
                   "; or export .ply or .obj, which hold any size."));
}

}  // namespace skerry::cad
