// From plans to guarded samples, and from samples and steps to text. An item is one of those.
#include <benchmark/benchmark.h>

#include "motion/job/rehearsal.h"
#include "tools/job/axis_columns.h"
#include "tools/output/step_writer.h"
#include "workload.h"

namespace swarf::bench {
namespace {

std::vector<Step> ring_steps() { return steps_of(wavy_ring(10'000, 0.2)); }

void play(const std::vector<Plan>& plans, const Machine& machine, Sampler::Take take) {
  Sampler sampler(machine, {}, std::move(take));
  for (const Plan& plan : plans) sampler.take_plan(plan);
}

void sample_and_guard(benchmark::State& state) {
  const Machine machine = built_in_machine();
  const std::vector<Plan> plans = plans_of(ring_steps(), machine);
  std::int64_t samples = 0;
  while (state.KeepRunning()) play(plans, machine, [&](const Sample& /*sample*/) { ++samples; });
  state.SetItemsProcessed(samples);
}
BENCHMARK(sample_and_guard)->Unit(benchmark::kMillisecond);

void write_csv(benchmark::State& state) {
  const Machine machine = built_in_machine();
  std::vector<Sample> samples;
  play(plans_of(ring_steps(), machine), machine,
       [&](const Sample& sample) { samples.push_back(sample); });
  Output output("/dev/null");
  CsvWriter csv(output, {});
  std::int64_t rows = 0;
  while (state.KeepRunning()) {
    for (const Sample& sample : samples) {
      csv.number(static_cast<double>(rows++ % 1'000'000) * machine.period_s);
      write_axes(csv, machine.axes, sample.state.position);
      csv.number(60 * xyz_speed(sample.state));
      csv.integer(static_cast<std::int64_t>(sample.label.line));
      csv.end_row();
    }
  }
  state.SetItemsProcessed(rows);
}
BENCHMARK(write_csv)->Unit(benchmark::kMillisecond);

void write_segments(benchmark::State& state) {
  const std::vector<Step> steps = ring_steps();
  const AxisSet axes = built_in_machine().axes;
  Output output("/dev/null");
  while (state.KeepRunning()) {
    StepWriter writer(output, axes);
    for (const Step& step : steps) writer.write(step);
  }
  state.SetItemsProcessed(state.iterations() * std::ssize(steps));
}
BENCHMARK(write_segments)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace swarf::bench
