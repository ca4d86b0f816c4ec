// Playing plans with no machine: the samples of a dry run, or just their count.
#pragma once

#include <cstdint>
#include <functional>
#include <stdexcept>
#include <vector>

#include "lookahead/trajectory/guard.h"
#include "lookahead/trajectory/timeline.h"
#include "motion/job/step_planner.h"

namespace swarf {

/// A planned sample failed the guard. That is a fault of the planner, not of the program.
struct GuardError : std::runtime_error {
  GuardError(std::uint64_t at_line, const Violation& violation);
  std::uint64_t line;
};

/// Gives each sample as soon as no later plan can change it, the one at rest on `start` first.
class Sampler final : public Stage {
 public:
  using Take = std::function<void(const Sample&)>;

  Sampler(const Machine& machine, const Pose& start, Take take);

  /// Throws GuardError rather than give a sample that breaks a limit.
  bool take_plan(const Plan& plan) override;

 private:
  double period_s_;
  Timeline timeline_;
  Cursor cursor_;
  Guard guard_;
  Take take_;
};

/// Counts the periods that a Sampler would give, without making them.
class Stopwatch final : public Stage {
 public:
  explicit Stopwatch(double period_s) : period_s_(period_s) {}

  bool take_plan(const Plan& plan) override;

  /// Of the motion so far that has come to its final stop.
  [[nodiscard]] double elapsed_s() const { return periods_ * period_s_; }

 private:
  struct Lap {
    double duration_s;
    bool ends_at_rest;
  };

  void count(const Lap& lap);

  double period_s_;
  double periods_ = 0;
  double moving_s_ = 0;  // Since the last stop.
  std::uint64_t first_loose_piece_ = 0;
  std::vector<Lap> loose_;
};

}  // namespace swarf
