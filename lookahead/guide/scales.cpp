#include "lookahead/guide/scales.h"

#include <cmath>
#include <numbers>

namespace swarf::planning {
namespace {

// The most of the tolerance that the steps between periods may take. Beyond it, the acceleration
// at vertices is lowered instead.
constexpr double kMostReserveShare = 0.3;
// Finer knots cost planning time and gain under 0.1 % of cycle time.
constexpr double kStepsPerCornerTime = 1.46;
// Turning by the tolerance at full acceleration takes sqrt(2 e / a).
constexpr double kTurnTimeFactor = std::numbers::sqrt2;
// An axis much quicker than the slowest gains little from knots of its own.
constexpr double kMostStepRatio = 4;
// A window replans the last two stopping times of the one before; these keep that share small.
constexpr double kHorizonSteps = 500;
constexpr double kHorizonStops = 10;
// Bounds memory on a machine that takes minutes to stop.
constexpr double kMostHorizonSteps = 20'000;

double joint_acceleration(const Limits& limits, AxisSet axes) {
  double squared = 0;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (axes[axis]) squared += limits[axis].acceleration * limits[axis].acceleration;
  }
  return std::sqrt(squared);
}

}  // namespace

double corner_time_s(const AxisLimits& limits, double tolerance_mm) {
  return std::max(std::cbrt(tolerance_mm / limits.jerk),
                  kTurnTimeFactor * std::sqrt(tolerance_mm / limits.acceleration));
}

double acceleration_share(const Limits& limits, AxisSet axes, double most) {
  return std::min(1.0, most / joint_acceleration(limits, axes));
}

Scales make_scales(const Limits& limits, double period_s, double tolerance_mm, AxisSet axes) {
  Scales scales{.limits = limits, .period_s = period_s, .tolerance_mm = tolerance_mm};

  // A step of one period strays from a curve by at most |a| dt² / 8.
  const double sag_per_acceleration = period_s * period_s / 8;
  scales.vertex_acceleration = std::min(joint_acceleration(limits, axes),
                                        kMostReserveShare * tolerance_mm / sag_per_acceleration);
  scales.vertex_share = acceleration_share(limits, axes, scales.vertex_acceleration);
  scales.band_mm = tolerance_mm - polyline_error_mm(tolerance_mm) -
                   scales.vertex_acceleration * sag_per_acceleration;

  double shortest_s = kUnlimited;
  double longest_stop_s = 0;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (!axes[axis]) continue;
    AxisLimits at_vertex = limits[axis];
    at_vertex.acceleration *= scales.vertex_share;
    const double step_s = corner_time_s(at_vertex, tolerance_mm) / kStepsPerCornerTime;
    scales.weakest_acceleration = std::min(scales.weakest_acceleration, at_vertex.acceleration);
    scales.weakest_jerk = std::min(scales.weakest_jerk, at_vertex.jerk);
    shortest_s = std::min(shortest_s, step_s);
    scales.slowest_step_s = std::max(scales.slowest_step_s, step_s);
    longest_stop_s = std::max(longest_stop_s, stopping_time_s(at_vertex));
  }
  scales.step_s = std::max(shortest_s, scales.slowest_step_s / kMostStepRatio);
  scales.horizon_s = std::clamp(kHorizonStops * longest_stop_s, kHorizonSteps * scales.step_s,
                                kMostHorizonSteps * scales.step_s);
  return scales;
}

}  // namespace swarf::planning
