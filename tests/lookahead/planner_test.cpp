#include "lookahead/planner.h"

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>

#include "lookahead/trajectory/guard.h"
#include "lookahead/trajectory/timeline.h"
#include "tests/lookahead/jobs.h"

namespace swarf::test {
namespace {

constexpr double kNoLimit = std::numeric_limits<double>::infinity();
constexpr double kPi = std::numbers::pi;

// Plays the job, expects every promise to hold, and gives the time that it took.
double certified_time_s(const Job& job) {
  const checker::Report report = judge(job, play(job).samples);
  EXPECT_TRUE(report.broken.empty()) << report;
  return report.duration_s;
}

Job zigzag(int corners) {
  Job job;
  for (int i = 0; i <= corners; ++i) job.line_by({5, i % 2 == 0 ? 1.0 : -1.0});
  return job;
}

class RandomJobs : public testing::TestWithParam<int> {};

TEST_P(RandomJobs, KeepEveryPromise) {
  constexpr int kJobsPerCase = 40;
  for (int seed = kJobsPerCase * GetParam(); seed < kJobsPerCase * (GetParam() + 1); ++seed) {
    const Job job = random_job(seed);
    const Played played = play(job);
    const checker::Report report = judge(job, played.samples);
    EXPECT_TRUE(report.broken.empty()) << "seed " << seed << ": " << report;
    EXPECT_TRUE(std::ranges::is_sorted(played.lines)) << "seed " << seed;
  }
}

INSTANTIATE_TEST_SUITE_P(Planner, RandomJobs, testing::Range(0, 4));

// In these a straight run of G61 moves ends on a floor, just after a change of feed.
TEST(Planner, AFloorDoesNotPushAnExactPathOffItsPoints) {
  for (const int seed : {2542, 5978}) certified_time_s(random_job(seed));
}

TEST(Planner, ALoneMoveTakesItsAnalyticTime) {
  struct Case {
    AxisLimits limits;
    double length_mm;
    double time_s;
  };
  const std::vector<Case> cases{
      {{200, 2000, 1e5}, 100, 100. / 200 + 200. / 2000 + 2000 / 1e5},
      {{200, 2000, 1e5}, 10, 0.02 + std::sqrt(0.02 * 0.02 + 4 * 10. / 2000)},  // No cruise.
      {{200, 2000, 1e5}, 0.1, 4 * std::cbrt(0.1 / 2e5)},                       // Jerk alone.
      {{10, 2000, 1e5}, 7, 7. / 10 + 2 * std::sqrt(10 / 1e5)},  // Never at full acceleration.
      {{200, 2000, kNoLimit}, 100, 0.6},
      {{200, 2000, kNoLimit}, 1, 2 * std::sqrt(1. / 2000)}};
  for (const Case& c : cases) {
    Job job{.settings = settings_for(c.limits), .segments = {}, .feed = {}};
    job.line_to({c.length_mm});
    EXPECT_NEAR(certified_time_s(job), c.time_s + 0.0005, 0.00050001) << c.length_mm;
  }
}

TEST(Planner, TheSlowestAxisBindsALoneMove) {
  Job job{.segments = {}, .feed = {}};
  job.settings.limits[kA] = {100, 500, 1e4};
  job.line_to({10, 0, 0, 90});
  EXPECT_NEAR(certified_time_s(job), 90. / 100 + 100. / 500 + 500 / 1e4, 0.001);
}

TEST(Planner, BlendingBeatsStopping) {
  Job job = zigzag(20);
  const double blended_s = certified_time_s(job);
  EXPECT_EQ(play(job).stops, 1);
  for (Segment& segment : job.segments) segment.mode = PathMode::kExactStop;
  EXPECT_LT(blended_s, 0.85 * certified_time_s(job));
}

TEST(Planner, AWiderToleranceOrNoJerkLimitIsQuicker) {
  Job job = zigzag(20);
  double slower_s = kNoLimit;
  for (const double tolerance_mm : {0.001, 0.01, 0.1, 1.0}) {
    for (Segment& segment : job.segments) segment.tolerance_mm = tolerance_mm;
    const double time_s = certified_time_s(job);
    EXPECT_LT(time_s, slower_s) << tolerance_mm;
    slower_s = time_s;
  }
  Job unlimited = zigzag(20);
  unlimited.settings = settings_for({200, 2000, kNoLimit});
  EXPECT_LT(certified_time_s(unlimited), certified_time_s(zigzag(20)));
}

TEST(Planner, ExactPathStopsOnEachCornerButRunsStraightOn) {
  Job job{.segments = {}, .mode = PathMode::kExactPath};
  job.line_to({5, 5});
  job.line_to({10, 10});
  job.line_to({20, 10});
  job.arc_by({0, 5, 0}, kZ, kPi);
  const Played played = play(job);
  EXPECT_TRUE(judge(job, played.samples).broken.empty());
  EXPECT_EQ(played.stops, 3);
}

// The axes differ, so whatever smooths each one by its own limit would bend the line.
TEST(Planner, ChangesOfFeedDoNotBendAStraightLine) {
  Job job{.segments = {}, .mode = PathMode::kExactPath};
  job.settings.limits[kY].jerk = 5000;
  for (const double speed : {200., 20., 150., 5., 100.}) {
    job.feed.value = speed;
    job.line_by({12, 4});
  }
  const Played played = play(job);
  EXPECT_EQ(played.stops, 1);
  for (const Pose& sample : played.samples) ASSERT_NEAR(sample[kY], sample[kX] / 3, 1e-9);
}

TEST(Planner, RotaryAxesBlendLikeTheRest) {
  const Job linear = zigzag(20);
  Job rotary;
  for (const Segment& segment : linear.segments)
    rotary.line_to({segment.end[kX], 0, 0, segment.end[kY]});
  for (Segment& segment : rotary.segments) segment.feed.value *= 5 / std::hypot(5, 1);
  EXPECT_EQ(play(rotary).stops, 1);
  EXPECT_NEAR(certified_time_s(rotary), certified_time_s(linear), 0.03);
}

TEST(Planner, ALongPathIsOneMotionThroughManyWindows) {
  Job job;
  job.arc_by({20, 0, 0}, kZ, 30 * kPi, {0, 0, -15});
  const Played played = play(job);
  EXPECT_EQ(played.stops, 1);
  EXPECT_EQ(played.fallbacks.total(), 0);
  EXPECT_NEAR(certified_time_s(job), 600 * kPi / 100 + 0.07, 0.02);
}

TEST(Planner, ASoftMachineGetsWindowsLongEnoughToReachItsFeed) {
  Job job{.settings = settings_for({100, 20, 100}), .segments = {}};
  job.arc_by({2000, 0, 0}, kZ, kPi);
  EXPECT_NEAR(certified_time_s(job), 2000 * kPi / 100 + 100. / 20, 0.5);
}

TEST(Planner, EachSampleCarriesTheLineThatItIsOn) {
  Job job;
  for (int i = 1; i <= 3000; ++i) job.line_to({0.1 * i, 5 * std::sin(0.002 * i)});
  const Played played = play(job);
  for (std::size_t i = 1; i < played.samples.size(); ++i) {
    ASSERT_NEAR(static_cast<double>(played.lines[i]) - 0.5, played.samples[i][kX] / 0.1, 0.7) << i;
  }
}

// The samples of a job whose input is late after every `burst` moves, when the consumer refuses
// every `refusal`-th plan that would replace pieces.
std::vector<Pose> play_late(const Job& job, std::size_t burst, int refusal) {
  Timeline timeline(Pose{});
  int replacements = 0;
  Planner planner(job.settings, Pose{}, [&](const Plan& plan) {
    if (plan.first_piece < timeline.end_piece() && ++replacements % refusal == 0) return false;
    timeline.splice(plan);
    return true;
  });
  for (std::size_t i = 0; i < job.segments.size(); ++i) {
    planner.add(job.segments[i], {});
    if ((i + 1) % burst != 0) continue;
    planner.hurry();
    EXPECT_FALSE(planner.has_unplanned());
    EXPECT_TRUE(timeline.piece(timeline.end_piece() - 1).ends_at_rest);
  }
  planner.stop();
  EXPECT_EQ(timeline.first_loose_piece(), timeline.end_piece());
  return sample(timeline, job.settings.period_s).samples;
}

TEST(Planner, LateInputAndRefusedPlansKeepThePromises) {
  for (int seed = 1000; seed < 1030; ++seed) {
    const Job job = random_job(seed);
    const checker::Report report = judge(job, play_late(job, 1 + seed % 17, 1 + seed % 4));
    EXPECT_TRUE(report.broken.empty()) << "seed " << seed << ": " << report;
  }
}

TEST(Planner, InputThatReturnsInTimeCostsNoStop) {
  const Job job = zigzag(40);
  EXPECT_NEAR(judge(job, play_late(job, 8, 1000)).duration_s, certified_time_s(job), 0.005);
}

TEST(Planner, AFailedFitFallsBackAndIsCounted) {
  // At the edge of a double's precision no curve can be certified, but each edge can be run.
  Job job{.segments = {}, .tolerance_mm = 0.001};
  job.settings.mm_per_degree = 1e13;
  for (int i = 1; i <= 4; ++i) job.line_to({1.0 * i, 0, 0, i % 2 == 0 ? 1.0 : 2.0});
  const Played played = play(job);
  EXPECT_GT(played.fallbacks.retries, 0);
  EXPECT_GT(played.fallbacks.straight_edges, 0);
  job.settings.mm_per_degree = 1;
  const checker::Report report = judge(job, played.samples);
  EXPECT_TRUE(report.broken.empty()) << report;
}

TEST(Planner, RefusesAMoveThatIsNotSound) {
  Planner planner(usual_settings(), Pose{}, [](const Plan&) { return true; });
  const Segment sound{.start = {}, .end = {1}, .shape = Line{}, .feed = {Feed::Kind::kSpeed, 10}};
  Segment bad = sound;
  bad.start[kY] = 1;
  EXPECT_THROW(planner.add(bad, {}), std::invalid_argument);
  bad = sound;
  bad.end[kX] = std::nan("");
  EXPECT_THROW(planner.add(bad, {}), std::invalid_argument);
  bad = sound;
  bad.feed.value = 0;
  EXPECT_THROW(planner.add(bad, {}), std::invalid_argument);
  EXPECT_FALSE(planner.has_unplanned());
}

TEST(Guard, NamesWhatASampleWouldBreakAndKeepsItOut) {
  Guard guard(usual_settings().limits, 0.001, Pose{});
  EXPECT_EQ(describe(guard.admit({0, 0.3}).value()),
            "the Y axis would reach 300 mm/s; its limit is 200 mm/s");
  EXPECT_EQ(guard.admit({0.003}).value().quantity, Violation::Quantity::kAcceleration);
  EXPECT_EQ(guard.admit({0, 0, 0, -0.00011}).value().quantity, Violation::Quantity::kJerk);
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    for (const double wrong : {std::nan(""), kNoLimit, 0.00011}) {
      Pose position{};
      position.at(axis) = wrong;
      EXPECT_EQ(guard.admit(position).value().axis, axis) << wrong;
    }
  }
  EXPECT_EQ(guard.history()[0], Pose{});
  EXPECT_FALSE(guard.admit({0.0001}).has_value());
}

}  // namespace
}  // namespace swarf::test
