#include "lookahead/polyline/tip_gauge.h"

#include <cmath>

#include "lookahead/kinematics/tip.h"

namespace swarf::planning {

double TipGauge::speed(const Coordinates& joints, const Coordinates& velocity) const {
  MotionState state;
  state.position = as_pose(joints.cwiseProduct(unscale_));
  state.velocity = as_pose(velocity.cwiseProduct(unscale_));
  return tip_speed(kinematics_, tool_, state);
}

FeedCap TipGauge::cap(const Segment& line, const FeedCap& in_joints) const {
  if (in_joints.is_rapid()) return in_joints;
  const Coordinates start = Coordinates(line.start.data()).cwiseQuotient(unscale_);
  const Coordinates step = Coordinates(line.end.data()).cwiseQuotient(unscale_) - start;
  // Keeps the cap finite where the tip stands still.
  double gearing = 1e-6;
  for (const double share : {0.0, 0.5, 1.0}) {
    gearing = std::max(gearing, speed(start + share * step, step.normalized()));
  }
  const double tip = tip_feed(kinematics_, line);
  if (line.feed.kind == Feed::Kind::kDuration) {
    return {.speed = std::min(in_joints.speed, tip / gearing), .tip_speed = tip};
  }
  return {.speed = tip / gearing, .tip_speed = tip, .is_for_straight_runs = true};
}

// Where the transform is linear the square is a quartic, so five points give it exactly. Elsewhere
// it is nearly one, and twice the largest miss between those points is added.
Eigen::Array<double, 5, 1> TipGauge::squared_speed(const Cubic<kAxisCount>& span) const {
  const auto at = [&](double f) {
    const double value = speed(span.c0 + f * (span.c1 + f * (span.c2 + f * span.c3)),
                               span.c1 + f * (2 * span.c2 + 3 * f * span.c3));
    return value * value;
  };
  const std::array<double, 5> y{at(0), at(0.25), at(0.5), at(0.75), at(1)};
  const Eigen::Array<double, 5, 1> quartic{
      y[0], (-13 * y[0] + 48 * y[1] - 36 * y[2] + 16 * y[3] - 3 * y[4]) / 12,
      (13 * y[0] - 64 * y[1] + 120 * y[2] - 64 * y[3] + 13 * y[4]) / 18,
      (-3 * y[0] + 16 * y[1] - 36 * y[2] + 48 * y[3] - 13 * y[4]) / 12, y[4]};
  double miss = 0;
  for (const double f : {0.1, 0.375, 0.625, 0.9}) {
    const double g = 1 - f;
    const Eigen::Array<double, 5, 1> basis{g * g * g * g, 4 * f * g * g * g, 6 * f * f * g * g,
                                           4 * f * f * f * g, f * f * f * f};
    miss = std::max(miss, std::abs(at(f) - (quartic * basis).sum()));
  }
  return quartic + 2 * miss;
}

}  // namespace swarf::planning
