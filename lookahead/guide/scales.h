// The lengths and times that the planner works in, all derived from the limits and the tolerance.
#pragma once

#include "lookahead/polyline/coordinates.h"

namespace swarf::planning {

class TipGauge;

/// The part of the tolerance spent on turning curves into chords, or on merging lines. It is
/// capped, since a wide tolerance is no reason to bore a small hole.
inline double polyline_error_mm(double tolerance_mm) {
  constexpr double kShare = 0.015;
  constexpr double kMostMm = 0.0004;
  return std::min(kShare * tolerance_mm, kMostMm);
}

struct Scales {
  Limits limits{};
  double period_s = 0;
  double tolerance_mm = 0;
  /// How far the fitted curve may lie from the polyline: the tolerance, less the polyline's share
  /// and a reserve for the straight steps between periods.
  double band_mm = 0;
  /// The largest size of acceleration for which that reserve is enough at a vertex.
  double vertex_acceleration = 0;
  /// The part of each acceleration limit that keeps all the axes together within that.
  double vertex_share = 1;
  /// The lowest acceleration at a vertex, and the lowest jerk, of any axis.
  double weakest_acceleration = kUnlimited;
  double weakest_jerk = kUnlimited;
  /// The least distance between knots, in nominal time.
  double step_s = 0;
  /// The step that would suit the slowest axis alone.
  double slowest_step_s = 0;
  /// How much nominal time a window plans.
  double horizon_s = 0;
  /// Multiplies the feeds in the retiming alone, so that the path does not depend on it.
  double feed_scale = 1;
  bool is_inside_only = false;
  const TipGauge* gauge = nullptr;  ///< If the edges have caps on a tip.
};

/// `axes` are the ones that move; there is at least one.
Scales make_scales(const Limits& limits, double period_s, double tolerance_mm, AxisSet axes);

/// About the time in which motion with these limits can leave a straight line by the tolerance.
double corner_time_s(const AxisLimits& limits, double tolerance_mm);

/// The part of their acceleration limits that keeps `axes` together within `most`.
double acceleration_share(const Limits& limits, AxisSet axes, double most);

}  // namespace swarf::planning
