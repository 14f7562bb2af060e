#include "client/cad/module.h"

#include <APIHeaderSection_MakeHeader.hxx>
#include <BRepBuilderAPI_MakeEdge.hxx>
#include <BRep_Builder.hxx>
#include <IGESControl_Controller.hxx>
#include <IGESControl_Writer.hxx>
#include <IGESData_IGESModel.hxx>
#include <IGESData_IGESWriter.hxx>
#include <IGESData_Protocol.hxx>
#include <IGESSelect_WorkLibrary.hxx>
#include <Interface_Static.hxx>
#include <Message.hxx>
#include <Message_Messenger.hxx>
#include <STEPControl_Controller.hxx>
#include <STEPControl_Writer.hxx>
#include <StepData_Protocol.hxx>
#include <StepData_StepModel.hxx>
#include <StepData_StepWriter.hxx>
#include <TCollection_HAsciiString.hxx>
#include <TopoDS_Compound.hxx>
#include <mutex>
#include <sstream>

#include "client/cad/faces.h"
#include "client/cad/read_back.h"
#include "client/cad/solids.h"
#include "client/cad/splines.h"

namespace skerry::cad {
namespace {

constexpr const char* kRealFormat = "%.15E";  // The default keeps only 10 to 13 digits.

void Require(bool done, const char* what) {
  if (!done) throw Standard_Failure(what);
}

TopoDS_Shape MakeShape(const Model& model) {
  if (model.solid) return MakeSolid(*model.solid);
  const BRep_Builder builder;
  TopoDS_Compound shape;
  builder.MakeCompound(shape);
  for (const Curve& curve : model.curves)
    builder.Add(shape, BRepBuilderAPI_MakeEdge(SpaceCurve(curve)));
  for (const Surface& surface : model.surfaces) {
    for (const TopoDS_Shape& face : MakeFaces(surface)) builder.Add(shape, face);
  }
  return shape;
}

// The model as a part near the origin, which an assembly puts in its place.
TopoDS_Compound MakePlacedShape(Model model) {
  const Vec3 place = Vec3::Load(model.surfaces.empty() ? model.curves[0].control[0]
                                                       : model.surfaces[0].control[0]);
  const auto bring_home = [&](Points& points) {
    for (int row = 0; row < points.size(); ++row)
      (Vec3::Load(points[row]) - place).Store(points[row]);
  };
  for (Curve& curve : model.curves) bring_home(curve.control);
  for (Surface& surface : model.surfaces) bring_home(surface.control);
  if (model.solid) Transform(1, -place, *model.solid);
  gp_Trsf move;
  move.SetTranslation(gp_Vec(place.x, place.y, place.z));
  const BRep_Builder builder;
  TopoDS_Compound assembly;
  builder.MakeCompound(assembly);
  builder.Add(assembly, MakeShape(model).Moved(move));
  return assembly;
}

Handle(TCollection_HAsciiString) Text(const std::string& text) {
  return new TCollection_HAsciiString(text.c_str());
}

// Far from the origin a double is coarser than Open CASCADE's fixed precision, and its reader gives
// up on matching an edge with its curve in (u, v). The later forms avoid that.
enum class StepForm { kPlain, kSpaceCurvesOnly, kAssembly };

std::string StepBytes(const Model& model, const TopoDS_Shape& shape, StepForm form) {
  STEPControl_Controller::Init();
  Require(Interface_Static::SetCVal("write.step.unit", model.unit.c_str()), "the unit is unknown");
  Interface_Static::SetCVal("write.step.product.name", model.name.c_str());
  Interface_Static::SetIVal("write.step.assembly", form == StepForm::kAssembly ? 1 : 0);
  Interface_Static::SetIVal("write.surfacecurve.mode", form == StepForm::kSpaceCurvesOnly ? 0 : 1);
  STEPControl_Writer writer;
  Require(writer.Transfer(form == StepForm::kAssembly ? MakePlacedShape(model) : shape,
                          STEPControl_AsIs) == IFSelect_RetDone,
          "the shape has no STEP form");
  APIHeaderSection_MakeHeader header(writer.Model());
  header.SetName(Text(model.name));
  header.SetDescriptionValue(1, Text("Skerry fit"));
  header.SetAuthorValue(1, Text(""));
  header.SetOrganizationValue(1, Text(""));
  header.SetOriginatingSystem(Text("Skerry"));
  StepData_StepWriter text(writer.Model());
  text.FloatWriter().SetFormat(kRealFormat);
  text.SendModel(Handle(StepData_Protocol)::DownCast(writer.Model()->Protocol()));
  std::ostringstream out;
  text.Print(out);
  return out.str();
}

std::string IgesBytes(const Model& model, const TopoDS_Shape& shape) {
  IGESControl_Controller::Init();
  // A solid needs the boundary entities, which keep its faces joined.
  IGESControl_Writer writer(model.unit.c_str(), model.solid ? 1 : 0);
  Require(writer.AddShape(shape), "the shape has no IGES form");
  writer.ComputeModel();
  IGESData_GlobalSection global = writer.Model()->GlobalSection();
  global.SetSendName(Text(model.name));
  global.SetFileName(Text(model.name));
  global.SetSystemId(Text("Skerry"));
  global.SetAuthorName(Text(""));
  writer.Model()->SetGlobalSection(global);
  IGESData_IGESWriter text(writer.Model());
  text.FloatWriter().SetFormat(kRealFormat);
  text.SendModel(IGESSelect_WorkLibrary::DefineProtocol());
  std::ostringstream out;
  text.Print(out);
  return out.str();
}

// The first form of the file that reads back, where the model's extent puts that in doubt. A
// solid is always read back.
absl::StatusOr<std::string> UsableBytes(const Model& model, Extent extent) {
  const TopoDS_Shape shape = MakeShape(model);
  const bool step = model.format == Format::kStep;
  for (const StepForm form : {StepForm::kPlain, StepForm::kSpaceCurvesOnly, StepForm::kAssembly}) {
    std::string bytes = step ? StepBytes(model, shape, form) : IgesBytes(model, shape);
    if ((extent == Extent::kOrdinary && !model.solid) || ReadsBackAs(shape, model.format, bytes))
      return bytes;
    if (!step) break;
  }
  Require(extent != Extent::kOrdinary, "its file does not read back as a valid solid");
  return ExtentRefusal(extent, model.format);
}

}  // namespace
}  // namespace skerry::cad

void SkerryWriteCad(const skerry::cad::Model& model, absl::StatusOr<std::string>& bytes) {
  static std::mutex mutex;  // Open CASCADE's settings are the process's.
  const std::lock_guard lock(mutex);
  Message::DefaultMessenger()->ChangePrinters().Clear();  // They write to standard output.
  const skerry::cad::Extent extent = skerry::cad::ExtentOf(model);
  try {
    bytes = skerry::cad::UsableBytes(model, extent);
  } catch (const Standard_Failure& failure) {
    bytes = absl::InternalError(std::string("Open CASCADE cannot write the shape: ") +
                                failure.GetMessageString() + ". Try another member or format.");
    if (extent != skerry::cad::Extent::kOrdinary) bytes = ExtentRefusal(extent, model.format);
  }
}
