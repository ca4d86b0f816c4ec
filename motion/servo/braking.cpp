#include "motion/servo/braking.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>
#include <utility>

namespace swarf::braking {
namespace {

constexpr double kRounding = 4 * std::numeric_limits<double>::epsilon();
// Relative, of the sum of terms that makes a braking distance.
constexpr double kSumRounding = 2 * kRounding;
constexpr int kSecants = 12;     // Then bisection takes over, which cannot stall.
constexpr int kBisections = 56;  // More than a double has bits.

double triangle(double n) { return n * (n + 1) / 2; }

// The whole periods in `periods`, and none if it is negative. Without SSE4.1, floor is far slower.
double whole(double periods) {
  constexpr double kEndless = 1e18;
  return static_cast<double>(static_cast<std::int64_t>(std::max(0.0, std::min(kEndless, periods))));
}

// Each of these waits for the one before, so they multiply by 1 / j: a division takes longer.
double coast(double a, double j) {
  const double n = whole(std::abs(a) * (1 / j));
  return std::copysign(n * std::abs(a) - j * triangle(n), a);
}

// How many steps at full jerk follow the first of the fastest way to gain `dv`.
double ramp_steps(double dv, double j) {
  return whole(std::sqrt(0.25 + std::abs(dv) * (2 / j)) - 0.5);
}

double first_step(double dv, double j, double n) {
  return std::copysign((std::abs(dv) + j * triangle(n)) / (n + 1), dv);
}

// More than the distance of any stop whose first step has an acceleration within +-a: its highest
// speed, for all of its time.
double reach(double v, double a, const Brakes& brakes) {
  constexpr double kPartPeriods = 4;  // The first step, and one for each phase that is rounded up.
  const double top = std::abs(v) + a + a * a / (2 * brakes.j);
  return top * (kPartPeriods + (a + brakes.max_a) / brakes.j + top / brakes.max_a);
}

struct Probe {
  double a;
  double excess;  // How far past the target the braking would end.
};

double secant(const Probe& from, const Probe& other) {
  return from.a - from.excess * (other.a - from.a) / (other.excess - from.excess);
}

}  // namespace

double to_gain(double dv, double j) noexcept { return first_step(dv, j, ramp_steps(dv, j)); }

Stop to_rest(double v, double a, const Brakes& brakes) noexcept {
  const double max_a = brakes.max_a;
  const double j = brakes.j;
  if (v + coast(a, j) < 0) {
    const Stop mirrored = to_rest(-v, -a, brakes);
    return {-mirrored.distance, mirrored.periods};
  }
  // The peak deceleration of continuous braking overestimates the steps at full jerk by at most 1.
  const double peak = std::sqrt(std::max(0.0, j * (v - a / 2) + a * a / 2));
  double k = whole((a + std::min(peak, max_a)) * (1 / j));
  const auto velocity_after = [&](double steps) { return v + steps * a - j * triangle(steps); };
  if (k > 0 && velocity_after(k) + coast(a - k * j, j) < 0) --k;
  double distance = k * v + triangle(k) * (a - j * (k + 2) / 3);
  v = velocity_after(k);

  const double m = whole((v - coast(max_a, j)) * (1 / max_a));
  distance += m * v - max_a * triangle(m);
  v -= m * max_a;

  const double n = ramp_steps(v, j);
  const double last = first_step(v, j, n);
  return {distance + triangle(n) * (last - j * (2 * n + 1) / 3), k + m + n + 1};
}

double toward_distance(double distance, double v, double least, double most,
                       const Brakes& brakes) noexcept {
  if (std::abs(distance) > reach(v, std::max(std::abs(least), std::abs(most)), brakes))
    return distance > 0 ? most : least;
  const auto probe = [&](double a) -> Probe {
    return {a, v + a + to_rest(v + a, a, brakes).distance - distance};
  };
  Probe high = probe(most);
  if (high.excess <= 0) return most;
  Probe low = probe(least);
  if (low.excess >= 0) return least;

  // On the last ramp of a stop the answer lies by a kink, which secants would only creep up on.
  double a = to_gain(-v, brakes.j);
  const double rounding = kSumRounding * (std::abs(distance) + std::abs(v));
  Probe last = -low.excess < high.excess ? low : high;
  for (int i = 0; i < kSecants + kBisections; ++i) {
    if (!(a > low.a && a < high.a)) a = secant(low, high);
    if (i >= kSecants) a = (low.a + high.a) / 2;
    if (a <= low.a || a >= high.a) return std::clamp(a, low.a, high.a);
    const Probe found = probe(a);
    if (std::abs(found.excess) <= rounding) return a;
    (found.excess < 0 ? low : high) = found;
    a = secant(found, std::exchange(last, found));
  }
  return secant(low, high);
}

double rounding_at(double position) noexcept {
  return kRounding * std::max(1.0, std::abs(position));
}

}  // namespace swarf::braking
