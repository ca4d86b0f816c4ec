#include "motion/servo/ramp.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <random>

#include "motion/servo/braking.h"

namespace swarf {
namespace {

constexpr AxisLimits kLimits{.velocity = 200, .acceleration = 2000, .jerk = 100000};
constexpr double kPeriod = 0.001;

// Judges a ramp by its positions alone.
class Differences {
 public:
  Differences(const AxisLimits& limits, double period_s)
      : most_{limits.velocity * period_s, limits.acceleration * std::pow(period_s, 2),
              limits.jerk * std::pow(period_s, 3)} {}

  bool keeps_limits(double position) {
    const double rounding = 2e-14 * std::max(1.0, std::abs(position));
    double value = position;
    bool kept = true;
    for (std::size_t order = 0; order < 3; ++order) {
      value -= std::exchange(last_[order], value);
      kept = kept && std::abs(value) <= most_[order] * (1 + 1e-9) + rounding;
    }
    return kept;
  }

 private:
  std::array<double, 3> most_;
  std::array<double, 3> last_{};
};

class RandomRamps : public testing::Test {
 protected:
  double between(double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution()(random_));
  }
  double either_way(double most) { return std::uniform_real_distribution(-most, most)(random_); }
  int below(int count) { return std::uniform_int_distribution(0, count - 1)(random_); }

  // Ramps of up to some hundred periods.
  AxisLimits limits_for(double period_s) {
    const double velocity = between(0.1, 2000);
    const double acceleration = velocity / period_s / between(0.2, 100);
    return {velocity, acceleration,
            below(4) == 0 ? Ramp::kEndless : acceleration / period_s / between(0.2, 100)};
  }

 private:
  std::mt19937 random_{4};
};

TEST(Ramp, TakesTheTimeOfTheBestContinuousMove) {
  Ramp ramp(kLimits, kPeriod);
  int cycles = 1;
  while (ramp.move_to(100) != 100 && cycles < 1000) ++cycles;
  EXPECT_NEAR(cycles, 500 + 100 + 20, 2);
}

TEST_F(RandomRamps, ArriveExactlyWithoutOvershoot) {
  for (int trial = 0; trial < 200; ++trial) {
    const double period_s = between(0.000125, 0.01);
    const AxisLimits limits = limits_for(period_s);
    const double speed = limits.velocity * between(0.3, 2);
    const double target = limits.velocity * period_s * between(1e-6, 300);
    Ramp ramp(limits, period_s);
    Differences differences(limits, period_s);
    for (int k = 0; k == 0 || !ramp.at_rest(); ++k) {
      ASSERT_TRUE(differences.keeps_limits(ramp.move_to(target, speed))) << trial;
      ASSERT_LE(ramp.position(), target) << trial;
      ASSERT_LE(ramp.velocity(), speed * (1 + 1e-9)) << trial;
      ASSERT_LT(k, 1500) << trial;
    }
    ASSERT_EQ(ramp.position(), target);
  }
}

TEST_F(RandomRamps, KeepTheLimitsUnderAnyMixOfCommandsAndThenStopWhereTheySay) {
  for (int trial = 0; trial < 100; ++trial) {
    const double period_s = between(0.000125, 0.01);
    const AxisLimits limits = limits_for(period_s);
    const double reach = 200 * limits.velocity * period_s;
    Ramp ramp(limits, period_s);
    Differences differences(limits, period_s);
    for (int command = 0; command < 20; ++command) {
      const int kind = below(3);
      const double velocity = either_way(1.5 * limits.velocity);
      double target = either_way(reach);
      for (int k = below(100); k >= 0; --k) {
        if (kind == 0) ramp.run(velocity);
        if (kind == 1) ramp.move_to(target, std::abs(velocity));
        if (kind == 2) ramp.follow(target += velocity * period_s, velocity);
        ASSERT_TRUE(differences.keeps_limits(ramp.position())) << trial;
      }
    }
    const double foretold = ramp.stop_position();
    for (int k = 0; k < 500; ++k) ASSERT_TRUE(differences.keeps_limits(ramp.stop()));
    ASSERT_TRUE(ramp.at_rest()) << trial;
    ASSERT_NEAR(ramp.position(), foretold, 1e-5 * reach) << trial;
  }
}

TEST_F(RandomRamps, NeverPassTheirBounds) {
  for (int trial = 0; trial < 100; ++trial) {
    const double period_s = between(0.000125, 0.01);
    const AxisLimits limits = limits_for(period_s);
    const double bound = limits.velocity * period_s * between(0.1, 100);
    Ramp ramp(limits, period_s);
    Differences differences(limits, period_s);
    for (int command = 0; command <= 20; ++command) {
      double velocity = below(5) == 0 ? 0 : either_way(1.5 * limits.velocity);
      if (command == 20) velocity = limits.velocity;
      for (int k = command == 20 ? 1000 : below(100); k >= 0; --k) {
        ASSERT_TRUE(differences.keeps_limits(ramp.run(velocity, -bound, bound))) << trial;
        ASSERT_LE(std::abs(ramp.position()), bound) << trial;
      }
    }
    ASSERT_EQ(ramp.position(), bound) << trial;
    ASSERT_TRUE(ramp.at_rest()) << trial;
  }
}

TEST(Braking, FindsTheStepAfterWhichItEndsOnTheTarget) {
  std::mt19937 random(1);
  const auto within = [&](double low, double high) {
    return std::uniform_real_distribution(low, high)(random);
  };
  for (int trial = 0; trial < 20'000; ++trial) {
    const braking::Brakes brakes{.max_a = 0.002, .j = 0.008 * std::pow(10, within(-3, 0))};
    const double v = within(-1, 1) * std::pow(10, within(-5, 0));
    const double before = within(-brakes.max_a, brakes.max_a);
    const double least = std::max(before - brakes.j, -brakes.max_a);
    const double most = std::min(before + brakes.j, brakes.max_a);
    const auto end = [&](double a) { return v + a + braking::to_rest(v + a, a, brakes).distance; };
    const double target = end(within(least, most));
    ASSERT_NEAR(end(braking::toward_distance(target, v, least, most, brakes)), target,
                1e-13 * std::max(std::abs(target), 1.0));
  }
}

TEST(Ramp, OnlyComesBackFromBeyondABound) {
  Ramp ramp(kLimits, kPeriod, 12);
  for (int k = 0; k < 50; ++k) ASSERT_EQ(ramp.run(50, 0, 10), 12);
  for (int k = 0; k < 500; ++k) ramp.run(-50, 0, 10);
  EXPECT_EQ(ramp.position(), 0);
}

TEST(Ramp, LocksOntoATargetThatSlowsDown) {
  Ramp ramp(kLimits, kPeriod);
  double target = 3;
  for (int k = 0; k < 1000; ++k) {
    const double velocity = 50 - 0.02 * k;
    ramp.follow(target += velocity * kPeriod, velocity);
    if (k > 200) {
      ASSERT_NEAR(ramp.position(), target, 1e-6) << k;
    }
  }
}

TEST(Ramp, BrakesWhenItIsToldNonsense) {
  Ramp ramp(kLimits, kPeriod);
  ramp.reset(0, 100);
  for (int k = 0; k < 50; ++k) {
    ramp.run(std::nan(""));
    ramp.move_to(std::nan(""));
    ramp.follow(std::nan(""), 1);
  }
  EXPECT_TRUE(ramp.at_rest());
  EXPECT_NEAR(ramp.position(), 3.5, 0.11);
}

}  // namespace
}  // namespace swarf
