// The time of one servo cycle, less that of the simulated plant, as a distribution in microseconds.
// It is read from the monotonic clock, and includes two readings of that.
//
// "live" is the servo thread as it runs a machine: it sleeps between cycles, and its host is
// another thread. Cold caches, interrupts and whatever a hypervisor takes are all in its times.
// "unpaced" shows the code alone. Cycle and host take turns with no sleep, which makes every run
// the same; so the least of three times for each cycle leaves the interrupts out.
#include <benchmark/benchmark.h>

#include <algorithm>
#include <iostream>
#include <numeric>
#include <thread>

#include "motion/run/station.h"
#include "servo_rigs.h"

namespace swarf::bench {
namespace {

constexpr std::size_t kTimedCycles = 30'000;
constexpr int kUnpacedRuns = 3;

double microseconds(hal::Time time) {
  return std::chrono::duration<double, std::micro>(time).count();
}

class TimedCycles final : public hal::Cyclic {
 public:
  explicit TimedCycles(ServoRig& rig) : rig_(&rig), cycles_us_(kTimedCycles) {}

  bool cycle(const hal::Tick& tick) noexcept override {
    hal::Cyclic& task = rig_->task();
    const hal::Time began = clock_.now();
    task.cycle(tick);
    cycles_us_[done_] = microseconds(clock_.now() - began - rig_->plant.spent());
    return ++done_ < cycles_us_.size();
  }

  void supervise() {
    const hal::Time began = clock_.now();
    rig_->supervise();
    worst_turn_ = std::max(worst_turn_, clock_.now() - began);
  }

  /// Keeps the lesser time of each cycle.
  void merge(const TimedCycles& same) {
    std::ranges::transform(cycles_us_, same.cycles_us_, cycles_us_.begin(), std::ranges::min);
    worst_turn_ = std::min(worst_turn_, same.worst_turn_);
  }

  void report(benchmark::State& state) {
    std::ranges::sort(cycles_us_);
    state.SetIterationTime(std::reduce(cycles_us_.begin(), cycles_us_.end()) / kTimedCycles / 1e6);
    state.counters["median"] = cycles_us_[kTimedCycles / 2];
    state.counters["p99"] = cycles_us_[kTimedCycles * 99 / 100];
    state.counters["p99.9"] = cycles_us_[kTimedCycles * 999 / 1000];
    state.counters["worst"] = cycles_us_.back();
    state.counters["worst_host_turn"] = microseconds(worst_turn_);
    state.counters["moving_share"] = rig_->moving_share();
  }

 private:
  ServoRig* rig_;
  hal::RealClock clock_;
  std::vector<double> cycles_us_;
  std::size_t done_ = 0;
  hal::Time worst_turn_{};
};

using MakeRig = std::unique_ptr<ServoRig> (*)();

void servo_unpaced(benchmark::State& state, MakeRig make_rig) {
  while (state.KeepRunning()) {
    const std::unique_ptr<ServoRig> rig = make_rig();
    TimedCycles cycles(*rig);
    while (cycles.cycle({})) cycles.supervise();
    for (int run = 1; run < kUnpacedRuns; ++run) {
      const std::unique_ptr<ServoRig> twin = make_rig();
      TimedCycles same(*twin);
      while (same.cycle({})) same.supervise();
      cycles.merge(same);
    }
    cycles.report(state);
  }
}

void servo_live(benchmark::State& state, MakeRig make_rig) {
  while (state.KeepRunning()) {
    const std::unique_ptr<ServoRig> rig = make_rig();
    TimedCycles cycles(*rig);
    hal::RealClock clock;
    const auto thread = start_servo_thread(rig->machine, clock, cycles);
    for (const std::string& warning : thread->warnings()) std::cerr << warning << '\n';
    while (!thread->finished()) {
      cycles.supervise();
      std::this_thread::sleep_for(std::chrono::milliseconds(2));
    }
    thread->join();
    cycles.report(state);
  }
}

void once(benchmark::internal::Benchmark* added) {
  added->Iterations(1)->UseManualTime()->Unit(benchmark::kMicrosecond);
}

BENCHMARK_CAPTURE(servo_unpaced, job_4_axes, job_rig)->Apply(once);
BENCHMARK_CAPTURE(servo_unpaced, library_64_axes, library_rig)->Apply(once);
BENCHMARK_CAPTURE(servo_live, job_4_axes, job_rig)->Apply(once);
BENCHMARK_CAPTURE(servo_live, library_64_axes, library_rig)->Apply(once);

}  // namespace
}  // namespace swarf::bench
