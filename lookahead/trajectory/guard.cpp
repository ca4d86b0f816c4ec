#include "lookahead/trajectory/guard.h"

#include <Eigen/Core>
#include <cmath>
#include <limits>
#include <sstream>

namespace swarf {
namespace {

// Room for the rounding of a plan that runs exactly at a limit.
constexpr double kRelativeSlack = 1e-6;
// A position is good to a few units in its last place, and a third difference adds up eight.
constexpr double kRoundingPerMm = 32 * std::numeric_limits<double>::epsilon();
// The same for a position near zero that is the sum of larger terms, as on a long line.
constexpr double kLeastRoundingMm = 1e-10;

// Nearly every sample needs no room for rounding, and this shows that for all axes at once.
bool is_plainly_within(const Pose& position, const std::array<Pose, 3>& history,
                       const std::array<Pose, 3>& most) {
  using Axes = Eigen::Array<double, kAxisCount, 1>;
  const auto of = [](const Pose& pose) { return Axes::Map(pose.data()); };
  const Axes first = of(position) - of(history[0]);
  const Axes second = first - of(history[1]);
  const Axes third = second - of(history[2]);
  const double excess = (first.abs() - of(most[0]))
                            .max(second.abs() - of(most[1]))
                            .max(third.abs() - of(most[2]))
                            .maxCoeff();
  // A maximum may pass over what is not a number; a sum does not.
  return excess <= 0 && std::isfinite(third.sum());
}

}  // namespace

std::string describe(const Violation& violation) {
  constexpr std::array kPerTime{"/s", "/s^2", "/s^3"};
  const std::string unit = std::string(is_rotary(violation.axis) ? " deg" : " mm") +
                           kPerTime.at(static_cast<std::size_t>(violation.quantity));
  std::ostringstream text;
  text << "the " << axis_name(violation.axis) << " axis would reach " << std::abs(violation.value)
       << unit << "; its limit is " << violation.limit << unit;
  return text.str();
}

Guard::Guard(const Limits& limits, double period_s, const Pose& start) : period_s_(period_s) {
  history_[0] = start;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    most_[0][axis] = limits[axis].velocity * period_s;
    most_[1][axis] = limits[axis].acceleration * period_s * period_s;
    most_[2][axis] = limits[axis].jerk * period_s * period_s * period_s;
  }
}

std::optional<Violation> Guard::check(const Pose& position) const noexcept {
  if (is_plainly_within(position, history_, most_)) return std::nullopt;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const double rounding = kLeastRoundingMm + kRoundingPerMm * std::abs(history_[0][axis]);
    double difference = position[axis];
    for (std::size_t order = 0; order < 3; ++order) {
      difference -= history_[order][axis];
      if (std::abs(difference) <= most_[order][axis] * (1 + kRelativeSlack) + rounding) continue;
      const double time_power = std::pow(period_s_, static_cast<double>(order + 1));
      return Violation{axis, static_cast<Violation::Quantity>(order), difference / time_power,
                       most_[order][axis] / time_power};
    }
  }
  return std::nullopt;
}

std::optional<Violation> Guard::admit(const Pose& position) noexcept {
  if (const auto violation = check(position)) return violation;
  assume(position);
  return std::nullopt;
}

void Guard::assume(const Pose& position) noexcept {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const double step = position[axis] - history_[0][axis];
    history_[2][axis] = step - history_[1][axis];
    history_[1][axis] = step;
  }
  history_[0] = position;
}

}  // namespace swarf
