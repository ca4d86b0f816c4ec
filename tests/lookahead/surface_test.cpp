// Where the tolerance may be spent, and where it may not. Errors are measured from the programmed
// shapes, in microns.
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <random>

#include "tests/lookahead/jobs.h"

namespace swarf::test {
namespace {

using Flat = std::complex<double>;
using Outline = std::vector<Flat>;

constexpr double kTurn = 2 * std::numbers::pi;
constexpr double kMicrons = 1000;
// "Away from a corner" is this many periods of the built-in machine.
constexpr std::size_t kSettlingPeriods = 70;

Flat xy(const Pose& pose) { return {pose[kX], pose[kY]}; }

// How far `point` lies to the left of the line from `from` through `to`.
double leftward_um(Flat point, Flat from, Flat to) {
  return kMicrons * ((point - from) / (to - from)).imag() * std::abs(to - from);
}

Job job_at(double speed, bool is_inside_only = false) {
  Job job{.segments = {}, .feed = {Feed::Kind::kSpeed, speed}};
  job.settings.is_inside_only = is_inside_only;
  return job;
}

// A blended job must keep every other promise too, and in one motion.
Played play_blended(const Job& job) {
  Played played = play(job);
  const checker::Report report = judge(job, played.samples);
  EXPECT_TRUE(report.broken.empty()) << report;
  EXPECT_EQ(played.stops, 1);
  return played;
}

// The samples on these lines, but for those near either end.
std::vector<Pose> steady_part(const Played& played, std::uint64_t first, std::uint64_t last) {
  const auto index = [&](std::uint64_t line) {
    return std::ranges::lower_bound(played.lines, line) - played.lines.begin();
  };
  const auto margin = static_cast<std::ptrdiff_t>(kSettlingPeriods);
  if (index(first) + 2 * margin >= index(last + 1)) throw std::logic_error("the move is too short");
  return {played.samples.begin() + index(first) + margin,
          played.samples.begin() + index(last + 1) - margin};
}

double radius_error_um(const std::vector<Pose>& samples, Flat centre, double radius_mm) {
  double worst_mm = 0;
  for (const Pose& sample : samples) {
    worst_mm = std::max(worst_mm, std::abs(std::abs(xy(sample) - centre) - radius_mm));
  }
  return kMicrons * worst_mm;
}

TEST(Surface, LinesAreFollowedWithin2MicronsAwayFromCorners) {
  for (const double speed : {3., 30., 200.}) {
    for (const double turn_deg : {1., 5., 20., 60., 90., 150.}) {
      Job job = job_at(speed);
      const Flat corner = std::polar(speed / 2, 0.4);
      const Flat end = corner + corner * std::polar(1.0, kTurn * turn_deg / 360);
      job.line_to({corner.real(), corner.imag()});
      job.line_to({end.real(), end.imag()});
      const Played played = play_blended(job);
      for (const std::uint64_t line : {1, 2}) {
        for (const Pose& sample : steady_part(played, line, line)) {
          ASSERT_LT(std::abs(leftward_um(xy(sample), corner, line == 1 ? Flat{} : end)), 2)
              << speed << " mm/s, " << turn_deg << " degrees";
        }
      }
    }
  }
}

TEST(Surface, ArcsAreFollowedWithin2MicronsAwayFromChangesOfCurvature) {
  for (const double speed : {10., 50., 200.}) {
    for (const double radius_mm : {0.1, 0.3, 1., 5., 20.}) {
      Job job = job_at(speed);
      job.line_to({5});
      job.arc_by({0, radius_mm, 0}, kZ, (radius_mm < 2 ? 4 : 2) * kTurn);
      job.line_to({10});
      EXPECT_LT(radius_error_um(steady_part(play_blended(job), 2, 2), {5, radius_mm}, radius_mm), 2)
          << speed << " mm/s, radius " << radius_mm;
    }
  }
}

// Plunges on the wall of the bore, and leaves it after `turns`. With `chords`, as some CAM does.
Job bore(double speed, int turns, double pitch_mm, int chords) {
  Job job = job_at(speed);
  job.line_to({0, 0, -1});
  if (chords == 0) job.arc_by({-2, 0, 0}, kZ, turns * kTurn, {0, 0, -turns * pitch_mm});
  for (int i = 1; i <= turns * chords; ++i) {
    const Flat point = std::polar(2.0, kTurn * i / chords) - 2.0;
    job.line_to({point.real(), point.imag(), -1 - pitch_mm * i / chords});
  }
  job.line_to({0, 0, 1});
  return job;
}

TEST(Surface, ABoreOfRadius2KeepsItsSizeWithin2Microns) {
  for (const double speed : {5., 20., 50., 200.}) {
    for (const double pitch_mm : {0., 0.5}) {
      for (const int chords : {0, 240}) {
        const Job job = bore(speed, 3, pitch_mm, chords);
        const Played played = play_blended(job);
        EXPECT_LT(radius_error_um(steady_part(played, 2, job.segments.size() - 1), -2, 2), 2)
            << speed << " mm/s, pitch " << pitch_mm << ", " << chords << " chords";
      }
    }
  }
}

TEST(Surface, AtAFinishingFeedTheBoreKeepsItsSizeWhereTheToolEntersToo) {
  EXPECT_LT(radius_error_um(play_blended(bore(8, 1, 0, 0)).samples, -2, 2), 2);
}

TEST(Surface, AWideToleranceDoesNotShrinkTheBore) {
  Job job = bore(20, 3, 0, 0);
  for (Segment& segment : job.segments) segment.tolerance_mm = 0.1;
  EXPECT_LT(radius_error_um(steady_part(play_blended(job), 2, 2), -2, 2), 2);
}

double depth_below_um(const Played& played, double floor_mm) {
  const auto height = [](const Pose& pose) { return pose[kZ]; };
  return kMicrons * (floor_mm - height(std::ranges::min(played.samples, {}, height)));
}

TEST(Surface, PlungesRampsAndRetractsStayAboveTheFloor) {
  for (const double tolerance_mm : {0.005, 0.02, 0.3}) {
    for (const double speed : {10., 50., 200.}) {
      Job job = job_at(speed);
      job.tolerance_mm = tolerance_mm;
      for (const double run_mm : {0., 0.3, 5., -2.}) {
        job.line_by({run_mm, 0, -1});
        job.line_by({3, 1});
        job.arc_by({0, 1, 0}, kZ, kTurn / 3);
        job.line_by({0, run_mm, 1});
        job.line_by({2});
      }
      // Down and up again on tangent arcs.
      job.arc_by({1, 0, 0}, kY, -kTurn / 4);
      job.line_by({4});
      job.arc_by({0, 0, 1}, kY, -kTurn / 4);
      const double depth_um = depth_below_um(play_blended(job), -1);
      EXPECT_LT(depth_um, 1) << speed << " mm/s, tolerance " << tolerance_mm;
      EXPECT_GT(depth_um, -1);
    }
  }
}

TEST(Surface, ADrilledHoleIsNoDeeperThanProgrammed) {
  Job job = job_at(50);
  for (int hole = 0; hole < 5; ++hole) {
    job.line_by({0, 0, -2});
    job.line_by({0.1 * hole, 0, 2});
    job.line_by({3});
  }
  EXPECT_LT(depth_below_um(play_blended(job), -2), 1);
}

TEST(Surface, RandomJobsStayAboveEveryFloor) {
  std::size_t checked = 0;
  for (int seed = 2000; seed < 2060; ++seed) {
    const Job job = random_job(seed);
    const Played played = play(job);
    for (std::size_t i = 1; i < played.samples.size(); ++i) {
      const Segment& cut = job.segments[played.lines[i] - 1];
      if (!std::holds_alternative<Line>(cut.shape) || cut.feed.kind == Feed::Kind::kRapid ||
          cut.start[kZ] != cut.end[kZ] || std::abs(xy(cut.end) - xy(cut.start)) < 0.1) {
        continue;
      }
      checked += played.samples[i][kZ] != cut.end[kZ] ? 1 : 0;
      ASSERT_LT(kMicrons * (cut.end[kZ] - played.samples[i][kZ]), 1) << "seed " << seed;
    }
  }
  EXPECT_GT(checked, 1000);
}

// The most by which the tool is outside a corner, on the third of each leg that is nearest to it.
double swing_um(const Outline& corners, double speed, bool is_inside_only) {
  Job job = job_at(speed, is_inside_only);
  for (const Flat& corner : corners) job.line_to({corner.real(), corner.imag()});
  const Played played = play_blended(job);
  double worst_um = 0;
  for (std::size_t k = 0; k + 1 < corners.size(); ++k) {
    const Flat before = k > 0 ? corners[k - 1] : Flat{};
    const double side = leftward_um(corners[k + 1], before, corners[k]) > 0 ? 1 : -1;
    for (std::size_t i = 0; i < played.samples.size(); ++i) {
      if (played.lines[i] != k + 1 && played.lines[i] != k + 2) continue;
      const Flat from = played.lines[i] == k + 1 ? before : corners[k];
      const Flat to = played.lines[i] == k + 1 ? corners[k] : corners[k + 1];
      const Flat point = xy(played.samples[i]);
      if (std::abs(point - corners[k]) > std::abs(to - from) / 3) continue;
      worst_um = std::max(worst_um, -side * leftward_um(point, from, to));
    }
  }
  return worst_um;
}

TEST(Surface, InsideOnlyNeverSwingsWideOfACorner) {
  for (const double speed : {10., 60., 200.}) {
    for (const double turn_deg : {4., 15., 45., 90., 135., 175.}) {
      // A zigzag, and then turns that all go one way.
      Outline corners{12};
      double heading = 0;
      for (const int side : {1, -1, 1, -1, -1, -1}) {
        heading += side * kTurn * turn_deg / 360;
        corners.push_back(corners.back() + std::polar(12.0, heading));
      }
      EXPECT_LT(swing_um(corners, speed, true), 1) << speed << " mm/s, " << turn_deg << " degrees";
    }
  }
  EXPECT_GT(swing_um({12, {12, 12}}, 60, false), 10) << "otherwise the band has two sides";
}

TEST(Surface, InsideOnlyKeepsARoundedPocketInsideItsWalls) {
  for (const double radius_mm : {0.05, 0.5, 3.}) {
    Job job = job_at(100, true);
    for (int side = 0; side < 12; ++side) {
      const Flat along = std::polar(1.0, side * kTurn / 4);
      job.line_by({10 * along.real(), 10 * along.imag()});
      job.arc_by({-radius_mm * along.imag(), radius_mm * along.real(), 0}, kZ, kTurn / 4);
    }
    for (const Pose& sample : play_blended(job).samples) {
      const Flat off = xy(sample) - Flat(5, 5 + radius_mm);
      const double from_core_mm = std::hypot(std::max(std::abs(off.real()) - 5, 0.0),
                                             std::max(std::abs(off.imag()) - 5, 0.0));
      ASSERT_LT(kMicrons * (from_core_mm - radius_mm), 1) << "radius " << radius_mm;
    }
  }
}

TEST(Surface, InsideOnlyKeepsEveryPromiseOnRandomJobs) {
  for (int seed = 3000; seed < 3025; ++seed) {
    Job job = random_job(seed);
    job.settings.is_inside_only = true;
    const checker::Report report = judge(job, play(job).samples);
    EXPECT_TRUE(report.broken.empty()) << "seed " << seed << ": " << report;
  }
}

// X and Z of a pass.
std::vector<Outline> raster_profiles() {
  Outline wave;
  Outline scallops;
  Outline terraces;
  Outline rough;
  std::mt19937 bits(7);  // NOLINT(cert-msc*): the profiles must be the same each time.
  const auto chance = [&] { return static_cast<double>(bits() % 1000) / 1000; };
  for (int i = 0; i <= 100; ++i) {
    const double x = 0.2 * i;
    wave.emplace_back(x, std::round(1500 * std::sin(x / 2) + 200 * std::sin(2 * x)) / 1000);
    scallops.emplace_back(x,
                          std::sqrt(7 - std::pow(std::fmod(x + 2.5, 5) - 2.5, 2)) - std::sqrt(7));
    if (i % 2 == 0) rough.emplace_back(x, i > 0 ? 0.15 * chance() : 0);
  }
  for (double x = 0, z = 0; x < 20; z = 2 * chance() - 1) {
    terraces.emplace_back(x, z);
    terraces.emplace_back(x += 0.5 + 2 * chance(), z);
    x += 0.2 + chance();
  }
  return {wave, scallops, terraces, rough};
}

// Of the points of `pass` between these X, the furthest from `other`.
double gap_um(const Outline& pass, const Outline& other, double low_mm, double high_mm) {
  double worst_mm = 0;
  std::size_t near = 0;
  for (const Flat& point : pass) {
    if (point.real() < low_mm || point.real() > high_mm) continue;
    while (other[near + 1].real() < point.real() - 0.1) ++near;
    double gap_mm = 1;
    for (std::size_t i = near; i + 1 < other.size() && other[i].real() < point.real() + 0.1; ++i) {
      const Flat step = other[i + 1] - other[i];
      const double share = std::clamp(((point - other[i]) / step).real(), 0.0, 1.0);
      gap_mm = std::min(gap_mm, std::abs(point - other[i] - share * step));
    }
    worst_mm = std::max(worst_mm, gap_mm);
  }
  return kMicrons * worst_mm;
}

TEST(Surface, PassesOfARasterAgreeWithinAQuarterOfTheToleranceInEitherDirection) {
  constexpr int kPasses = 6;
  constexpr double kStepOverMm = 0.3;
  for (const Outline& profile : raster_profiles()) {
    for (const double speed : {20., 50., 120.}) {
      Job job = job_at(speed);
      Outline points = profile;
      for (int pass = 0; pass < kPasses; ++pass, std::ranges::reverse(points)) {
        for (const Flat& point : points)
          job.line_to({point.real(), kStepOverMm * pass, point.imag()});
      }
      std::vector<Outline> passes(kPasses);
      for (const Pose& sample : play_blended(job).samples) {
        passes.at(std::lround(sample[kY] / kStepOverMm)).emplace_back(sample[kX], sample[kZ]);
      }
      for (int pass = 1; pass < kPasses; pass += 2) std::ranges::reverse(passes[pass]);
      // The ends differ by right: a pass starts at rest, or turns into the next.
      const double end_mm = speed / 40;
      for (int pass = 0; pass + 2 < kPasses; ++pass) {
        for (const int other : {pass + 1, pass + 2}) {
          EXPECT_LT(gap_um(passes[pass], passes[other], end_mm, profile.back().real() - end_mm), 5)
              << profile.size() << " points, " << speed << " mm/s, passes " << pass << " and "
              << other;
        }
      }
    }
  }
}

TEST(Surface, PlansForAHigherFeedOverrideHaveTheSameCurve) {
  Job job = job_at(40);
  for (int i = 0; i < 40; ++i) {
    job.line_by({5, i % 2 == 0 ? 1.0 : -2.0, i % 3 - 1.0});
    job.arc_by({0, 1, 0}, kZ, 2);
  }
  const auto plan_at = [&](double feed_scale) {
    Timeline timeline(Pose{});
    Planner planner(job.settings, Pose{}, [&](const Plan& plan) {
      timeline.splice(plan);
      return true;
    });
    planner.set_feed_scale(feed_scale);
    for (const Segment& segment : job.segments) planner.add(segment, {});
    planner.stop();
    return timeline;
  };
  const Timeline usual = plan_at(1);
  const Timeline fast = plan_at(2);
  EXPECT_LT(fast.time_between_s({}, fast.end()), 0.9 * usual.time_between_s({}, usual.end()));
  ASSERT_EQ(fast.end_piece(), usual.end_piece());
  for (std::uint64_t i = 0; i < usual.end_piece(); ++i) {
    ASSERT_EQ(fast.piece(i).cubic, usual.piece(i).cubic) << i;
  }
}

}  // namespace
}  // namespace swarf::test
