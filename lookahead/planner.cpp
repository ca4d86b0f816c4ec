// Where strokes start and end, and the change between machine and planner coordinates.
#include "lookahead/planner.h"

#include <cmath>
#include <stdexcept>

#include "lookahead/path/nurbs.h"
#include "lookahead/polyline/flatten.h"
#include "lookahead/stroke.h"

namespace swarf {
namespace {

using planning::Coordinates;
using planning::FeedCap;

// A segment may start this far from the last one's end: rounding, not a move.
constexpr double kJoinedMm = 1e-6;
// Under G61, lines whose directions differ by less than this run straight on.
constexpr double kStraightOnRad = 1e-9;

// Positions are written with nine decimals, and whoever differentiates them sees that rounding as
// velocity, acceleration and jerk. Where it passes 0.05 % of a limit, as with a low jerk limit or
// a short period, the excess is kept in reserve, up to 5 %.
double less_rounding(double limit, int order, double period_s) {
  const double rounding = std::ldexp(0.5e-9, order) / std::pow(period_s, order);
  return limit * (1 - std::clamp(rounding / limit - 0.0005, 0.0, 0.05));
}

Limits scaled_limits(const PlannerSettings& settings, const Coordinates& scale) {
  Limits limits{};
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const AxisLimits& given = settings.limits[axis];
    limits[axis] = {scale[axis] * less_rounding(given.velocity, 1, settings.period_s),
                    scale[axis] * less_rounding(given.acceleration, 2, settings.period_s),
                    scale[axis] * less_rounding(given.jerk, 3, settings.period_s)};
  }
  return limits;
}

bool is_sound(const Segment& segment) {
  if (!Coordinates(segment.end.data()).allFinite() || !(segment.tolerance_mm > 0)) return false;
  if (!std::isfinite(segment.tolerance_mm) || !std::isfinite(segment.feed.value)) return false;
  if (segment.feed.kind != Feed::Kind::kRapid && segment.feed.value <= 0) return false;
  if (segment.tool) {
    return std::holds_alternative<Line>(segment.shape) &&
           Eigen::Vector3d(segment.tool->data()).allFinite();
  }
  if (const auto* arc = std::get_if<Arc>(&segment.shape)) {
    return std::isfinite(arc->sweep_rad) && Eigen::Vector3d(arc->centre.data()).allFinite() &&
           std::abs(Eigen::Vector3d(arc->normal.data()).norm() - 1) < kStraightOnRad;
  }
  const auto* nurbs = std::get_if<Nurbs>(&segment.shape);
  return nurbs == nullptr || !nurbs_fault(*nurbs);
}

// What decides whether one move may run into the next.
struct Move {
  PathMode mode = PathMode::kExactStop;
  double tolerance_mm = 0;
  std::optional<Point3> tool{};
  bool is_line = false;
  Coordinates direction = Coordinates::Zero();  // Of a line.
  double speed = 0;
};

// Stopping from this costs next to nothing.
double creep_speed(const Move& move, const Limits& limits) {
  const AxisLimits along = limits_along(limits, move.direction);
  return move.tolerance_mm / (2 * planning::corner_time_s(along, move.tolerance_mm));
}

bool joins(const Move& last, const Move& next, const Limits& limits) {
  if (last.mode != next.mode || last.tolerance_mm != next.tolerance_mm) return false;
  if (next.mode == PathMode::kExactStop || last.tool != next.tool) return false;
  if (next.mode == PathMode::kExactPath &&
      !(last.is_line && next.is_line &&
        (last.direction - next.direction).norm() < kStraightOnRad)) {
    return false;
  }
  // Smoothing a fast move into a creeping one leaves ripples that would be crept through too.
  constexpr double kViolentRatio = 4;
  const auto [slow, fast] = std::minmax(last.speed, next.speed);
  return fast < kViolentRatio * slow ||
         slow > std::min(creep_speed(last, limits), creep_speed(next, limits));
}

}  // namespace

class Planner::State {
 public:
  State(const PlannerSettings& settings, const Pose& start, PlanSink sink)
      : kinematics_(settings.kinematics),
        scale_(planning::axis_scale(settings.mm_per_degree)),
        limits_(scaled_limits(settings, scale_)),
        sink_(std::move(sink)),
        stroke_(limits_, settings.period_s, settings.is_inside_only,
                planning::scaled(start, scale_), [this](Plan& plan) { return deliver(plan); }) {}

  void add(const Segment& segment, const Label& label) {
    const Coordinates gap = planning::scaled(segment.start, scale_) - stroke_.end();
    if (!is_sound(segment) || !(gap.squaredNorm() <= kJoinedMm * kJoinedMm)) {
      throw std::invalid_argument("the move is not valid, or does not start where the last ended");
    }
    const Coordinates end = planning::scaled(segment.end, scale_);
    const bool is_line = std::holds_alternative<Line>(segment.shape);
    const Coordinates step = end - stroke_.end();
    if (is_line && step.squaredNorm() <= planning::kSamePointMm * planning::kSamePointMm) {
      const bool runs_on = segment.mode == PathMode::kExactPath && last_.mode == segment.mode;
      if (segment.mode != PathMode::kBlend && !runs_on) stop();
      return;
    }

    FeedCap feed = planning::feed_cap(segment, scale_);
    if (segment.tool)
      feed = planning::TipGauge(kinematics_, *segment.tool, scale_).cap(segment, feed);
    const Move move = describe(segment, step, feed);
    if (!joins(last_, move, limits_)) {
      stroke_.finish();
      stroke_.begin(move.tolerance_mm, gauge_for(segment));
    }
    last_ = move;
    stroke_.mark(label);
    if (is_line) {
      stroke_.add_line(end, feed);
    } else {
      planning::flatten(segment, scale_, planning::polyline_error_mm(move.tolerance_mm),
                        [&](const Coordinates& point) { stroke_.add_chord(point, feed); });
    }
    if (move.mode == PathMode::kExactStop) stop();
  }

  void stop() {
    stroke_.finish();
    last_ = {};
  }

  planning::Stroke& stroke() { return stroke_; }

 private:
  [[nodiscard]] std::optional<planning::TipGauge> gauge_for(const Segment& segment) const {
    if (!segment.tool) return std::nullopt;
    return planning::TipGauge(kinematics_, *segment.tool, scale_);
  }

  [[nodiscard]] Move describe(const Segment& segment, const Coordinates& step,
                              const FeedCap& feed) const {
    Move move{.mode = segment.mode,
              .tolerance_mm = std::max(segment.tolerance_mm, kLeastToleranceMm),
              .tool = segment.tool,
              .is_line = std::holds_alternative<Line>(segment.shape)};
    if (move.mode == PathMode::kBlend && segment.tolerance_mm < kLeastToleranceMm) {
      move.mode = PathMode::kExactPath;
    }
    if (move.mode != PathMode::kBlend) {
      move.tolerance_mm = std::min(move.tolerance_mm, kExactCurveToleranceMm);
    }
    move.direction =
        move.is_line ? Coordinates(step * (1 / step.norm())) : Coordinates(Coordinates::Unit(kX));
    move.speed =
        std::min(limits_along(limits_, move.direction).velocity, feed.speed_along(move.direction));
    return move;
  }

  bool deliver(Plan& plan) {
    if (scale_[kA] != 1) {
      for (Piece& piece : plan.pieces) {
        for (Pose& coefficient : piece.cubic) {
          Eigen::Map<Coordinates>{coefficient.data()}.array() /= scale_.array();
        }
      }
    }
    return sink_(plan);
  }

  motion::Kinematics kinematics_;
  Coordinates scale_;
  Limits limits_;
  PlanSink sink_;
  planning::Stroke stroke_;
  Move last_;
};

Planner::Planner(const PlannerSettings& settings, const Pose& start, PlanSink sink)
    : state_(std::make_unique<State>(settings, start, std::move(sink))) {}

Planner::~Planner() = default;

void Planner::add(const Segment& segment, const Label& label) { state_->add(segment, label); }

void Planner::stop() { state_->stop(); }

void Planner::dwell(double duration_s, const Label& label) {
  state_->stop();
  state_->stroke().rest(duration_s, label);
}

void Planner::hurry() { state_->stroke().hurry(); }

void Planner::press_on() { state_->stroke().press_on(); }

void Planner::set_feed_scale(double scale) { state_->stroke().set_feed_scale(scale); }

bool Planner::has_unplanned() const { return state_->stroke().has_unplanned(); }

const Fallbacks& Planner::fallbacks() const { return state_->stroke().fallbacks(); }

}  // namespace swarf
