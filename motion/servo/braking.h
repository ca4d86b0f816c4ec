// The arithmetic of motion in one dimension that is made a period at a time.
//
// Time is counted in periods. A step picks the next acceleration a, within j of the last one and
// within the limit A; then v += a and position += v.
//
// Taking a > 0 to zero at full jerk adds the velocity  coast(a) = (a - j) + (a - 2j) + ...
// The fastest way to gain dv therefore takes the a with  a + coast(a) = dv,  or the nearest that
// is allowed. Braking is that rule with dv = -v: some steps at full jerk, some at -A, and the ramp
// back to zero. Their sums give the distance in closed form, and that grows with the first a. So
// one a ends the braking exactly on a target. The distance is piecewise linear in a, so a secant
// through two points of the right piece finds it.
#pragma once

namespace swarf::braking {

/// Braking is planned a little inside the limits, which leaves room to correct rounding.
inline constexpr double kPlanned = 1 - 1e-6;

struct Brakes {
  double max_a = 0;
  double j = 0;
};

struct Stop {
  double distance = 0;
  double periods = 0;
};

/// The a with which the fastest way to gain the velocity `dv` begins.
double to_gain(double dv, double j) noexcept;

Stop to_rest(double v, double a, const Brakes& brakes) noexcept;

/// The a, from `least` to `most`, after which braking from the velocity v ends nearest `distance`.
double toward_distance(double distance, double v, double least, double most,
                       const Brakes& brakes) noexcept;

/// A difference of less than this from `position` is rounding.
double rounding_at(double position) noexcept;

}  // namespace swarf::braking
