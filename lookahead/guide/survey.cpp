// Both measures of a vertex use the second difference of the path over a length s to either side,
// D(s) = p(-s) - 2 p(0) + p(s). Smoothing can hide about two bands of it; the rest is a curvature
// of (|D| - 2 band) / s² that the tool must follow. Along a line, arc or helix |D| does not change,
// and there smoothing buys nothing.
#include "lookahead/guide/survey.h"

#include <cmath>

#include "lookahead/polyline/walker.h"

namespace swarf::planning {
namespace {

constexpr double kHiddenBands = 2;
constexpr double kReachSteps = 4;
// What is left of the band for a corner that can be rounded on one side only, and for one that
// cannot be cut at all.
constexpr double kInsideOnlyShare = 0.35;
constexpr double kBrinkShare = 0.25;
// A change of |D| over one step, in bands, that needs no freedom; and the steps that each doubling
// of it gets.
constexpr double kGentleChange = 0.38;
constexpr double kFreeStepsPerDoubling = 4;
// |D| is that of an arc if it changes by less than this share of itself.
constexpr double kArcChange = 0.05;

// Where the path drops off a floor, the curve must pass over the brink.
double usable_band_mm(Polyline path, std::size_t k, const Scales& scales) {
  const double band_mm = scales.band_mm * (scales.is_inside_only ? kInsideOnlyShare : 1);
  if (is_level_cut(path[k - 1], path[k]) == is_level_cut(path[k], path[k + 1])) return band_mm;
  const Coordinates turn = direction_to(path, k + 1) - direction_to(path, k);
  if (!(turn[kZ] < 0)) return band_mm;
  const double downward = std::min(1.0, 4 * turn[kZ] * turn[kZ] / turn.squaredNorm());
  return band_mm * std::lerp(1.0, kBrinkShare, downward);
}

// On a circle whose centre lies towards `inward`; `speed` if that is possible.
double circle_speed(double radius_mm, const Coordinates& inward, double speed,
                    const Scales& scales) {
  const AxisLimits across = limits_along(scales.limits, Coordinates(inward.normalized()));
  speed = std::min(speed, std::sqrt(across.acceleration * scales.vertex_share * radius_mm));
  const double most_cubed = across.jerk * radius_mm * radius_mm;
  return speed * speed * speed <= most_cubed ? speed : std::cbrt(most_cubed);
}

// The most that any axis can follow at this speed.
double easy_curvature(double speed, const Scales& scales) {
  return std::min(scales.weakest_acceleration, std::sqrt(scales.weakest_jerk * speed)) /
         (speed * speed);
}

// Tries lengths that double, for the one that leaves most curvature.
double corner_speed(Polyline path, std::size_t k, double speed, const Scales& scales) {
  const Vertex& apex = path[k];
  const double hidden_mm = kHiddenBands * usable_band_mm(path, k, scales);
  const double reach_mm = std::max(kReachSteps * speed * scales.step_s, hidden_mm);
  Walker behind(path, k - 1);
  Walker ahead(path, k);
  const double easy = easy_curvature(speed, scales);
  double curvature = easy;
  Coordinates sharpest = Coordinates::Zero();
  // |D| is at most 2 s, and at most s times the turns within it.
  for (double s = hidden_mm; s <= reach_mm && 2 * s > hidden_mm + curvature * s * s; s *= 2) {
    behind.go_to(apex.distance_mm - s);
    ahead.go_to(apex.distance_mm + s);
    const double turned_rad =
        path[ahead.edge() + 1].turned_rad - path[behind.edge() + 1].turned_rad;
    if (s * turned_rad <= hidden_mm + curvature * s * s) continue;
    const Coordinates bend = behind.point() + ahead.point() - 2 * apex.point;
    const double needed = (bend.norm() - hidden_mm) / (s * s);
    if (needed <= curvature) continue;
    curvature = needed;
    sharpest = bend;
  }
  return curvature > easy ? circle_speed(1 / curvature, sharpest, speed, scales) : speed;
}

struct Bend {
  Coordinates here;  // D at the vertex.
  double change_mm;  // Of |D| to either side, beyond what the chords of an arc give.
};

Bend measure_bend(Polyline path, std::size_t k, double s, const Scales& scales) {
  const Vertex& apex = path[k];
  Coordinates here = Coordinates::Zero();
  const auto beside_mm = [&](Walker walker, double step_mm) {
    walker.go_to(apex.distance_mm + step_mm);
    const Coordinates near = walker.point() - apex.point;
    walker.go_to(apex.distance_mm + 2 * step_mm);
    here += near;
    return (walker.point() - apex.point - 2 * near).norm();
  };
  const double before_mm = beside_mm({path, k - 1}, -s);
  const double after_mm = beside_mm({path, k}, s);
  const double here_mm = here.norm();
  const double change_mm = std::max(std::abs(here_mm - before_mm), std::abs(here_mm - after_mm));
  return {here, change_mm - 4 * polyline_error_mm(scales.tolerance_mm)};
}

void survey_corner(std::span<Vertex> path, std::size_t k, double speed, const Scales& scales) {
  speed = corner_speed(path, k, speed, scales);
  const double s = speed * scales.step_s;
  const Bend bend = measure_bend(path, k, s, scales);
  // An arc is followed, so none of its curvature is hidden.
  if (const double here_mm = bend.here.norm(); here_mm > kGentleChange * scales.band_mm &&
                                               bend.change_mm < kArcChange * here_mm &&
                                               here_mm > easy_curvature(speed, scales) * s * s) {
    speed = circle_speed(s * s / here_mm, bend.here, speed, scales);
  }
  path[k].corner_speed = speed;
  const double change = bend.change_mm / (kGentleChange * scales.band_mm);
  path[k].free_steps = change > 0 ? kFreeStepsPerDoubling * std::log2(change) : -kUnlimited;
}

}  // namespace

void survey_edge(std::span<Vertex> path, std::size_t k, const Limits& limits) {
  Vertex& end = path[k];
  const Coordinates direction = direction_to(path, k);
  end.along = limits_along(limits, direction);
  end.along.velocity = std::min(end.along.velocity, end.feed.speed_along(direction));
  if (k > 1)
    end.turned_rad = path[k - 1].turned_rad + (direction - direction_to(path, k - 1)).norm();
}

std::size_t survey_corners(std::span<Vertex> path, std::size_t first, const Scales& scales) {
  std::size_t open = path.size() - 1;
  for (std::size_t k = std::max<std::size_t>(first, 1); k + 1 < path.size(); ++k) {
    const double speed = std::min(path[k].along.velocity, path[k + 1].along.velocity);
    survey_corner(path, k, speed, scales);
    const double ahead_mm = path.back().distance_mm - path[k].distance_mm;
    if (ahead_mm < kReachSteps * speed * scales.step_s) open = std::min(open, k);
  }
  return open;
}

}  // namespace swarf::planning
