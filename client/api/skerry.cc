#include "skerry/skerry.h"

#include <cmath>

#include "client/session/session.h"
#include "core/engine/tasks.h"
#include "proto/mapping/json.h"
#include "proto/mapping/result.h"
#include "proto/mapping/splines.h"
#include "worker/cpu_quota.h"

namespace skerry::api {
namespace {

void Check(const absl::Status& status) {
  if (absl::IsInvalidArgument(status)) throw InputError(std::string(status.message()));
  if (!status.ok()) throw Error(std::string(status.message()));
}

template <class T>
T Unwrap(absl::StatusOr<T> value) {
  Check(value.status());
  return *std::move(value);
}

Settings SettingsOf(Verb verb, const Options& options) {
  Settings settings;
  settings.verb = verb;
  settings.method = options.method;
  if (options.shape == Shape::kCurve) settings.shape = skerry::Shape::kCurve;
  if (options.shape == Shape::kSurface) settings.shape = skerry::Shape::kSurface;
  if (options.shape == Shape::kSolid) settings.shape = skerry::Shape::kSolid;
  if (options.shape == Shape::kShell) settings.shape = skerry::Shape::kShell;
  settings.tolerance = options.tolerance;
  settings.control_points = options.control_points;
  settings.net = options.net;
  settings.degree = options.degree;
  settings.rational = options.rational;
  if (options.ordered) settings.order = *options.ordered ? Order::kFile : Order::kNone;
  if (options.closed) settings.closure = *options.closed ? Closure::kClosed : Closure::kOpen;
  settings.fix_ends = options.fix_ends;
  settings.keep_outliers = options.keep_outliers;
  settings.components = options.components;
  settings.trim = options.trim;
  settings.scale_axes = options.scale_axes;
  settings.same_units = options.same_units;
  settings.group = options.group;
  settings.group_names = options.group_names;
  for (const std::string& name : options.objectives) {
    settings.objectives.push_back(Unwrap(ParseObjective(name)));
  }
  if (options.effort == Effort::kQuick) settings.effort = skerry::Effort::kQuick;
  if (options.effort == Effort::kThorough) settings.effort = skerry::Effort::kThorough;
  settings.seed = options.seed;
  settings.parameters = options.parameters;
  if (options.arcs) settings.AskForArcs();
  Check(CheckSettings(settings));
  return settings;
}

template <class Range>
std::vector<typename Range::value_type> VectorOf(const Range& range) {
  return {range.begin(), range.end()};
}

Points PointsOf(const mapping::PointList& list) {
  Points points;
  for (const v1::Point& point : list) {
    points.dimension = point.coordinates_size();
    std::ranges::copy(point.coordinates(), std::back_inserter(points.coordinates));
  }
  return points;
}

Segment SegmentOf(const v1::Segment& message) {
  return {static_cast<Segment::Kind>(message.kind()),
          VectorOf(message.start()),
          VectorOf(message.end()),
          message.length(),
          VectorOf(message.centre()),
          message.radius(),
          message.sweep(),
          message.tangent()};
}

Curve CurveOf(const v1::Curve& message) {
  std::vector<Segment> segments;
  for (const v1::Segment& segment : message.segments()) segments.push_back(SegmentOf(segment));
  return {message.degree(),
          VectorOf(message.knots()),
          PointsOf(message.control_points()),
          VectorOf(message.weights()),
          message.closed(),
          message.name(),
          std::move(segments)};
}

Surface SurfaceOf(const v1::Surface& message) {
  std::vector<Curve> loops;
  for (const v1::Curve& loop : message.trim_loops()) loops.push_back(CurveOf(loop));
  return {{message.degree_u(), message.degree_v()},
          {message.count_u(), message.count_v()},
          {VectorOf(message.knots_u()), VectorOf(message.knots_v())},
          PointsOf(message.control_points()),
          VectorOf(message.weights()),
          {message.closed_u(), message.closed_v()},
          std::move(loops),
          message.name()};
}

Solid::Vector TripleOf(const google::protobuf::RepeatedField<double>& values) {
  return values.size() == 3 ? Solid::Vector{values[0], values[1], values[2]} : Solid::Vector{};
}

// The messages' kinds are in the same order, after one for none.
template <class Part, class Message>
typename Part::Kind KindOf(const Message& message) {
  return static_cast<typename Part::Kind>(message.kind() - 1);
}

Solid::Face FaceOf(const v1::Solid::Face& message) {
  std::vector<std::vector<Solid::EdgeUse>> loops;
  for (const v1::Solid::Loop& loop : message.loops()) {
    loops.emplace_back();
    for (int k = 0; k < loop.edges_size(); ++k)
      loops.back().push_back({loop.edges(k), loop.reversed(k)});
  }
  return {KindOf<Solid::Face>(message), std::move(loops),   TripleOf(message.origin()),
          TripleOf(message.axis()),     message.radius(),   message.major_radius(),
          message.half_angle(),         message.reversed(), message.point_count(),
          message.rms_error(),          message.max_error()};
}

Solid PublicSolid(const v1::Solid& message) {
  Solid solid;
  solid.closed = message.closed();
  for (const v1::Point& vertex : message.vertices())
    solid.vertices.push_back(TripleOf(vertex.coordinates()));
  for (const v1::Solid::Edge& edge : message.edges()) {
    solid.edges.push_back({KindOf<Solid::Edge>(edge), edge.start(), edge.end(), edge.left_face(),
                           edge.right_face(), CurveOf(edge.curve()), TripleOf(edge.centre()),
                           TripleOf(edge.axis()), edge.radius(), edge.gap()});
  }
  for (const v1::Solid::Face& face : message.faces()) solid.faces.push_back(FaceOf(face));
  for (const v1::Solid::Relation& relation : message.relations()) {
    solid.relations.push_back(
        {KindOf<Solid::Relation>(relation), relation.first(), relation.second()});
  }
  return solid;
}

Result ResultOf(const v1::Result& message) {
  const skerry::Result checked = Unwrap(FromProto(message));
  Result result;
  for (int k = 0; k < message.front_size(); ++k) {
    const v1::Member& source = message.front(k);
    Member& member = result.front.emplace_back();
    for (const auto& [objective, value] : checked.front[k].metrics) {
      member.metrics.emplace(ObjectiveName(objective), value);
    }
    for (const v1::Curve& curve : source.curves()) member.curves.push_back(CurveOf(curve));
    for (const v1::Surface& face : source.surfaces()) member.surfaces.push_back(SurfaceOf(face));
    member.points = PointsOf(source.points());
  }
  result.recommended = checked.recommended;
  result.outliers = checked.outliers;
  result.tolerance_missed = checked.tolerance_missed;
  result.partial = message.partial();
  result.notices = checked.remarks.notices;
  result.json = PrintJson(message);
  return result;
}

// A weighted mean of control points, whose struct the caller may have changed.
class ControlBlend {
 public:
  ControlBlend(const Points& control, const std::vector<double>& weights, size_t count)
      : control_(control), weights_(weights), sum_(std::max(control.dimension, 0)) {
    if (control.coordinates.size() != count * sum_.size() ||
        (!weights.empty() && weights.size() != count)) {
      throw InputError("The spline's control points or weights do not match its knots.");
    }
  }

  void Add(size_t row, double basis) {
    const double share = weights_.empty() ? basis : basis * weights_[row];
    for (size_t k = 0; k < sum_.size(); ++k) {
      sum_[k] += share * control_.coordinates[row * sum_.size() + k];
    }
    total_ += share;
  }

  std::vector<double> Mean() && {
    for (double& coordinate : sum_) coordinate /= total_;
    return std::move(sum_);
  }

 private:
  const Points& control_;
  const std::vector<double>& weights_;
  std::vector<double> sum_;
  double total_ = 0;
};

Basis BasisAt(const KnotVector& knots, double u) {
  if (!std::isfinite(u)) throw InputError("A spline's parameter must be finite.");
  return knots.At(u);
}

}  // namespace

std::vector<double> Curve::At(double u) const {
  const KnotVector along = Unwrap(KnotVector::Create(degree, knots, closed));
  ControlBlend blend(control_points, weights, along.count());
  const Basis basis = BasisAt(along, u);
  for (int i = 0; i <= degree; ++i) blend.Add(basis.first + i, basis.value[0][i]);
  return std::move(blend).Mean();
}

std::vector<double> Surface::At(double u, double v) const {
  const KnotVector along_u = Unwrap(KnotVector::Create(degrees[0], knots[0], closed[0]));
  const KnotVector along_v = Unwrap(KnotVector::Create(degrees[1], knots[1], closed[1]));
  const size_t stride = along_v.count();
  ControlBlend blend(control_points, weights, along_u.count() * stride);
  const Basis a = BasisAt(along_u, u);
  const Basis b = BasisAt(along_v, v);
  for (int i = 0; i <= degrees[0]; ++i) {
    for (int j = 0; j <= degrees[1]; ++j) {
      blend.Add((a.first + i) * stride + b.first + j, a.value[0][i] * b.value[0][j]);
    }
  }
  return std::move(blend).Mean();
}

std::optional<Solid> Result::SolidOf(int member) const {
  v1::Result message;
  Check(ParseJson(json, message));
  Check(FromProto(message).status());
  if (member < 0 || member >= message.front_size()) {
    throw InputError("The front has no member " + std::to_string(member) + ".");
  }
  if (!message.front(member).has_solid()) return std::nullopt;
  return PublicSolid(message.front(member).solid());
}

class Client::Runner {
 public:
  explicit Runner(const SessionOptions& options)
      : embedded_(options.server.empty()), session_(Unwrap(Session::Open(options))) {}

  Result Run(Verb verb, Points points, const Options& options) {
    if (points.dimension < 1 || points.coordinates.size() % points.dimension != 0) {
      throw InputError("The number of coordinates must be a multiple of a positive dimension.");
    }
    const v1::Job queued = Unwrap(session_.Submit(
        {std::make_shared<const skerry::Points>(points.dimension, std::move(points.coordinates)),
         SettingsOf(verb, options), "points", options.time_limit_seconds}));
    absl::Status outcome = JobOutcome(Unwrap(session_.Watch(queued.id(), [](const v1::Job&) {})));
    absl::StatusOr<v1::Result> message = outcome.ok() ? session_.Fetch(queued.id()) : outcome;
    if (embedded_) Check(session_.Delete(queued.id()));  // Its store is this process's memory.
    return ResultOf(Unwrap(std::move(message)));
  }

 private:
  const bool embedded_;
  Session session_;
};

Client::Client(const Connection& connection) {
  SessionOptions options;
  options.server = connection.server;
  options.security = {connection.tls_cert, connection.tls_key, connection.tls_ca,
                      connection.token_file, connection.insecure};
  options.threads = connection.threads > 0 ? connection.threads : AllowedCpus();
  runner_ = std::make_shared<Runner>(options);
}

Result Client::Fit(Points points, const Options& options) const {
  return runner_->Run(Verb::kFit, std::move(points), options);
}

Result Client::Fair(Points points, const Options& options) const {
  return runner_->Run(Verb::kFair, std::move(points), options);
}

}  // namespace skerry::api
