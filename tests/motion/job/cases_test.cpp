// From G-code to samples: kinds of programs that controllers get wrong, and real CAM output.
#include <gtest/gtest.h>
#include <unistd.h>

#include "motion/config/machine_file.h"
#include "motion/job/program.h"
#include "motion/job/rehearsal.h"
#include "motion/job/survey.h"
#include "tests/checker/checker.h"

namespace swarf {
namespace {

const MachineFile kBuiltIn = built_in_machine_file();

struct DryRun {
  std::vector<Sample> samples;
  checker::Report report;
};

ProgramSource source_of(ByteSource& bytes) {
  const auto report = [](const Diagnostic& diagnostic) {
    EXPECT_NE(diagnostic.severity, Severity::kError) << render(diagnostic);
  };
  return {&bytes, "part.nc", kBuiltIn.language, report, {}};
}

// Fails the test if a promise is broken.
DryRun dry_run(ByteSource& bytes) {
  const Machine& machine = kBuiltIn.machine;
  DryRun run;
  std::vector<Pose> poses;
  std::vector<Segment> segments;
  Program program(source_of(bytes), machine);
  Sampler sampler(machine, {}, [&](const Sample& sample) {
    run.samples.push_back(sample);
    poses.push_back(sample.state.position);
  });
  StepPlanner planner(machine, sampler, {});
  while (const std::optional<Step> step = program.next()) {
    if (const auto* segment = std::get_if<Segment>(&step->what)) segments.push_back(*segment);
    planner.take(*step);
  }
  planner.stop();

  checker::Rules rules;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const AxisLimits& limits = machine.limits[axis];
    rules.limits[axis] = {limits.velocity, limits.acceleration, limits.jerk};
  }
  run.report = checker::check(segments, poses, rules);
  EXPECT_TRUE(run.report.broken.empty()) << run.report;
  return run;
}

DryRun dry_run(const std::string& text) {
  StringSource bytes("G21\n" + text + "\nM2\n");
  return dry_run(bytes);
}

double duration_s(const std::string& text) { return dry_run(text).report.duration_s; }

std::string repeated(const std::string& line, int count) {
  std::string text;
  for (int i = 0; i < count; ++i) text += line;
  return text;
}

TEST(Cases, ArcsBetweenLinesKeepTheLimitsAtEveryTolerance) {
  std::vector<double> durations_s;
  for (const std::string p : {"0.0001", "0.0005", "0.001", "0.01", "0.1", "0.5", "1", "2", "5"}) {
    SCOPED_TRACE(p);
    durations_s.push_back(
        duration_s("G64 P" + p + " F9000\nG1 X20\nG3 X24 Y4 R4\nG3 X20.5 Y7 R4\nG1 X0"));
  }
  EXPECT_LT(durations_s.back(), durations_s.front());
}

TEST(Cases, RotaryLimitsBindInInverseTime) {
  // Each move is to take 0.1 s, but 30 degrees need 0.15 s at full speed alone.
  EXPECT_GT(duration_s("G93\nG1 X1 A30 F600\nX2 A0 F600\nX3 A30 F600"), 0.45);
}

TEST(Cases, ManyShortRotaryMovesTakeAsLongAsOne) {
  EXPECT_NEAR(duration_s("G91 F3000\n" + repeated("G1 X0.1 A0.2\n", 500)),
              duration_s("G1 X50 A100 F3000"), 0.001);
}

TEST(Cases, RoundingAtATangentJointCostsNoSpeed) {
  const DryRun run = dry_run("F1500\nG3 X10 Y10 J10\nG1 X10.002 Y30");
  for (const Sample& sample : run.samples) {
    if (std::abs(sample.state.position[kY] - 10) > 5) continue;
    ASSERT_NEAR(xyz_speed(sample.state), 25, 0.05);
  }
}

TEST(Cases, ALoneRapidTakesTheAnalyticMinimum) { EXPECT_DOUBLE_EQ(duration_s("G0 X100"), 0.62); }

// The servo cycle gets only samples, so its work cannot depend on the number of blocks.
TEST(Cases, FineChordsRunAtFullFeed) {
  std::string text = "F12000\n";
  for (int i = 1; i <= 200'000; ++i) {
    const double angle = i * 0.01 / 400;
    text += "G1 X" + std::to_string(400 * std::sin(angle)) + " Y" +
            std::to_string(400 - 400 * std::cos(angle)) + '\n';
  }
  EXPECT_NEAR(duration_s(text), duration_s("G1 X2000 F12000"), 0.03);
}

TEST(Cases, DwellsCountInTheEstimate) {
  StringSource bytes("G4 P60\nG1 X100 F100\nM2\n");
  Program program(source_of(bytes), kBuiltIn.machine);
  EXPECT_NEAR(survey(program, kBuiltIn.machine, {}).cycle_s.value(), 120, 0.01);
}

TEST(Cases, TheEstimateCountsLoosePiecesThatNoPlanReplaces) {
  const Piece moving{.timing = Timing::even(1)};
  const Piece stopping{.timing = Timing::even(0.25), .ends_at_rest = true};
  Stopwatch stopwatch(0.001);
  stopwatch.take_plan({1, 2, {moving, stopping}, {}});
  stopwatch.take_plan({2, 3, {moving, stopping}, {}});
  stopwatch.take_plan({4, 6, {moving, stopping}, {}});
  EXPECT_DOUBLE_EQ(stopwatch.elapsed_s(), 3.5);
}

// One of these ends on the very chord that fills the planner's first window.
TEST(Cases, AnArcOfAnyLengthIsDryRunAndTimedToItsEnd) {
  for (int chords = 200; chords < 220; ++chords) {
    const double angle = 0.0024 * chords;
    const double x_mm = std::round(4e6 * std::sin(angle)) / 1e4;
    const std::string text = "F6000\nG3 J400 X" + std::to_string(x_mm) + " Y" +
                             std::to_string(400 - 400 * std::cos(angle));
    const DryRun run = dry_run(text);
    ASSERT_NEAR(run.samples.back().state.position[kX], x_mm, 1e-9) << text;
    StringSource bytes(text + "\nM2\n");
    Program program(source_of(bytes), kBuiltIn.machine);
    ASSERT_NEAR(survey(program, kBuiltIn.machine, {}).cycle_s.value(), run.report.duration_s, 1e-9);
  }
}

class RealProgram : public testing::TestWithParam<const char*> {};

TEST_P(RealProgram, DryRunsWholeWithEveryPromiseKept) {
  const std::string path = SWARF_SOURCE_DIR "/../shared/corpus/" + std::string(GetParam());
  if (::access(path.c_str(), R_OK) != 0) GTEST_SKIP() << "needs " << path;
  EXPECT_GT(dry_run(*open_file(path)).report.duration_s, 10);
}

INSTANTIATE_TEST_SUITE_P(Corpus, RealProgram,
                         testing::Values("fusion-linuxcnc-3d-finish.ngc",
                                         "fusion-grbl-helical-bores.nc", "carbide-create-vcarve.nc",
                                         "pcb2gcode-isolation.ngc", "rotary-fusion-flutes.nc"));

}  // namespace
}  // namespace swarf
