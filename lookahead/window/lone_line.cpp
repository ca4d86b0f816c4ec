#include "lookahead/window/lone_line.h"

#include <cmath>

namespace swarf::planning {
namespace {

// The distance along the line during one phase of the S-curve.
struct Stretch {
  double duration_s = 0;
  double start_mm = 0;
  double speed = 0;
  double acceleration = 0;
  double jerk = 0;

  [[nodiscard]] double distance_mm(double t) const {
    return start_mm + t * (speed + t * (acceleration / 2 + t * jerk / 6));
  }
};

// The highest speed from which there is still room to stop.
double peak_speed(double length_mm, const AxisLimits& limits) {
  const double a = limits.acceleration;
  const double ramp_speed = a * a / limits.jerk;  // Gained by ramping up to `a` and down again.
  const double speed =
      length_mm * a >= 2 * ramp_speed * ramp_speed
          ? (std::sqrt(ramp_speed * ramp_speed + 4 * a * length_mm) - ramp_speed) / 2
          : std::cbrt(length_mm * length_mm * limits.jerk / 4);
  return std::min(speed, limits.velocity);
}

std::vector<Stretch> s_curve(double length_mm, const AxisLimits& limits) {
  const double speed = peak_speed(length_mm, limits);
  const double peak = std::min(limits.acceleration, std::sqrt(speed * limits.jerk));
  const double ramp_s = peak / limits.jerk;
  const double hold_s = speed / peak - ramp_s;
  const double cruise_s = length_mm / speed - hold_s - 2 * ramp_s;

  std::vector<Stretch> stretches;
  Stretch next;
  const auto add = [&](double duration_s, double from, double to) {
    if (!(duration_s > 0)) return;
    next.duration_s = duration_s;
    next.acceleration = from;
    next.jerk = (to - from) / duration_s;
    stretches.push_back(next);
    next.start_mm = next.distance_mm(duration_s);
    next.speed += duration_s * (from + to) / 2;
  };
  add(ramp_s, 0, peak);
  add(hold_s, peak, peak);
  add(ramp_s, peak, 0);
  add(cruise_s, 0, 0);
  add(ramp_s, 0, -peak);
  add(hold_s, -peak, -peak);
  add(ramp_s, -peak, 0);
  return stretches;
}

Piece make_piece(const Stretch& stretch, const Coordinates& start, const Coordinates& direction) {
  const double t = stretch.duration_s;
  Piece piece{.timing = Timing::even(t)};
  piece.cubic[0] = as_pose(start + direction * stretch.start_mm);
  piece.cubic[1] = as_pose(direction * (stretch.speed * t));
  piece.cubic[2] = as_pose(direction * (stretch.acceleration * t * t / 2));
  piece.cubic[3] = as_pose(direction * (stretch.jerk * t * t * t / 6));
  return piece;
}

double fraction_at(const Stretch& stretch, double distance_mm) {
  if (stretch.acceleration == 0 && stretch.jerk == 0) {
    return (distance_mm - stretch.start_mm) / (stretch.speed * stretch.duration_s);
  }
  constexpr int kHalvings = 20;
  double fraction = 0;
  for (int i = 1; i <= kHalvings; ++i) {
    const double further = fraction + std::ldexp(1.0, -i);
    if (stretch.distance_mm(further * stretch.duration_s) <= distance_mm) fraction = further;
  }
  return fraction;
}

}  // namespace

Window plan_lone_line(Polyline path, std::span<const PathMark> marks, const Limits& limits,
                      double feed_scale) {
  const Vertex& start = path.front();
  const Vertex& end = path.back();
  const double length_mm = (end.point - start.point).norm();
  const Coordinates direction = (end.point - start.point) / length_mm;
  AxisLimits along = limits_along(limits, direction);
  along.velocity = std::min(along.velocity, feed_scale * end.feed.speed_along(direction));
  const std::vector<Stretch> stretches = s_curve(length_mm, along);

  Window window;
  for (const Stretch& stretch : stretches) {
    Piece& piece = window.pieces.emplace_back(make_piece(stretch, start.point, direction));
    piece.has_rapid = end.feed.is_rapid();
    piece.feed_scale = piece.has_rapid ? 0 : feed_scale;
  }
  window.pieces.back().ends_at_rest = true;

  std::size_t piece = 0;
  for (const PathMark& mark : marks) {
    if (mark.distance_mm >= end.distance_mm) break;
    const double share =
        (mark.distance_mm - start.distance_mm) / (end.distance_mm - start.distance_mm);
    const double along_mm = std::max(share, 0.0) * length_mm;
    while (piece + 1 < stretches.size() && stretches[piece + 1].start_mm <= along_mm) ++piece;
    window.marks.push_back({piece, fraction_at(stretches[piece], along_mm), mark.label});
  }
  window.used_marks = window.marks.size();
  return window;
}

}  // namespace swarf::planning
