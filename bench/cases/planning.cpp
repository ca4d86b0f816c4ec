// The stages of one window, each on what the stage before made, and the whole planner. An item is
// a line, a vertex or a span: whatever the stage's time grows with.
#include <benchmark/benchmark.h>

#include "lookahead/guide/survey.h"
#include "lookahead/polyline/path_buffer.h"
#include "lookahead/window/window.h"
#include "workload.h"

namespace swarf::bench {
namespace {

using namespace planning;  // NOLINT(google-build-using-namespace): this file is about nothing else.

// About two seconds of motion, with corners: every hundredth point is lifted.
std::vector<Coordinates> spiked_ring() {
  std::vector<Coordinates> points;
  for (const Step& step : steps_of(wavy_ring(2000, 0.06))) {
    const auto* segment = std::get_if<Segment>(&step.what);
    if (segment == nullptr) continue;
    points.emplace_back(segment->end.data());
    if (points.size() % 100 == 0) points.back()[kZ] += 0.05;
  }
  return points;
}

struct Stages {
  Machine machine = built_in_machine();
  Scales scales = make_scales(machine.limits, machine.period_s, machine.tolerance_mm, 0b111);
  std::vector<Coordinates> points = spiked_ring();
  PathBuffer buffer;
  Clock clock;
  Guide guide;
  Curve curve;
  std::vector<Span> spans;

  // Each gives its number of items.
  std::size_t merge() {
    buffer.restart(Coordinates::Zero(), polyline_error_mm(machine.tolerance_mm));
    for (const Coordinates& point : points) buffer.add_line(point, {FeedCap::kXyz, 100});
    buffer.settle();
    return points.size();
  }
  std::size_t survey() {
    const std::span<Vertex> path = buffer.surroundings();
    for (std::size_t k = 1; k < path.size(); ++k) survey_edge(path, k, machine.limits);
    survey_corners(path, 0, scales);
    return path.size();
  }
  std::size_t time() {
    clock = run_clock(buffer.path(), {}, scales, 1);
    return buffer.path().size();
  }
  std::size_t lay_out() {
    guide.knots = place_knots(buffer.path(), clock, scales);
    guide.anchors = place_anchors(buffer.path(), clock, guide.knots, -kUnlimited, true, scales);
    guide.walls = build_walls(buffer.path(), 0, buffer.path().size() - 1, scales);
    return guide.knots.widths.size();
  }
  std::size_t fit() {
    curve = fit_curve(buffer.path(), guide, {}, scales);
    if (curve.failed_span) throw std::runtime_error("the workload's curve is not certified");
    return curve.spans.size();
  }
  std::size_t solve() {
    for (std::size_t i = spans.size(); i < curve.spans.size(); ++i) {
      spans.push_back({.cubic = curve.spans[i], .width_s = guide.knots.widths[i] * scales.step_s});
      spans.back().feeds[FeedCap::kXyz] = 100;
    }
    return retime(spans, std::nullopt, machine.limits).value_or(Retiming{}).rates.size();
  }
};

void window_stage(benchmark::State& state, std::size_t (Stages::*stage)()) {
  Stages stages;
  for (const auto earlier : {&Stages::merge, &Stages::survey, &Stages::time, &Stages::lay_out,
                             &Stages::fit, &Stages::solve}) {
    (stages.*earlier)();
  }
  std::size_t items = 0;
  while (state.KeepRunning()) items += (stages.*stage)();
  state.SetItemsProcessed(static_cast<std::int64_t>(items));
}
BENCHMARK_CAPTURE(window_stage, polyline, &Stages::merge)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(window_stage, survey, &Stages::survey)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(window_stage, clock, &Stages::time)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(window_stage, guide, &Stages::lay_out)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(window_stage, fit, &Stages::fit)->Unit(benchmark::kMicrosecond);
BENCHMARK_CAPTURE(window_stage, retime, &Stages::solve)->Unit(benchmark::kMicrosecond);

void plan(benchmark::State& state, bool turns_a) {
  const Machine machine = built_in_machine();
  const std::vector<Step> steps = steps_of(wavy_ring(10'000, 0.2, turns_a));
  while (state.KeepRunning()) benchmark::DoNotOptimize(plans_of(steps, machine));
  state.SetItemsProcessed(state.iterations() * std::ssize(steps));
}
BENCHMARK_CAPTURE(plan, three_axes, false)->Unit(benchmark::kMillisecond);
BENCHMARK_CAPTURE(plan, four_axes, true)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace swarf::bench
