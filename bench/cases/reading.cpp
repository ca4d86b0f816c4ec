// From bytes to blocks, and from bytes to steps. An item is a line.
#include <benchmark/benchmark.h>

#include "interp/interpreter.h"
#include "parser/input/line_reader.h"
#include "parser/parse.h"
#include "workload.h"

namespace swarf::bench {
namespace {

constexpr int kReadLines = 100'000;

void parse_lines(benchmark::State& state) {
  StringSource bytes(wavy_ring(kReadLines, 0.02));
  parser::Block block;
  while (state.KeepRunning()) {
    bytes.seek(0);
    parser::LineReader reader(bytes);
    while (const auto line = reader.next()) parser::parse_block(*line, 0, {}, block);
    benchmark::DoNotOptimize(block);
  }
  state.SetItemsProcessed(state.iterations() * kReadLines);
}
BENCHMARK(parse_lines)->Unit(benchmark::kMillisecond);

void interpret_lines(benchmark::State& state) {
  StringSource bytes(wavy_ring(kReadLines, 0.02));
  while (state.KeepRunning()) {
    bytes.seek(0);
    Interpreter interpreter(bytes, "workload", {}, [](const Diagnostic& /*diagnostic*/) {});
    while (const std::optional<Step> step = interpreter.next()) benchmark::DoNotOptimize(step);
    if (interpreter.error_count() > 0) state.SkipWithError("the workload has an error");
  }
  state.SetItemsProcessed(state.iterations() * kReadLines);
}
BENCHMARK(interpret_lines)->Unit(benchmark::kMillisecond);

}  // namespace
}  // namespace swarf::bench
