// From a program's steps to plans. A dry run, a check and a real run all go through here, so they
// all get the same motion.
#pragma once

#include <memory>
#include <vector>

#include "interp/step.h"
#include "lookahead/planner.h"
#include "motion/job/process_state.h"
#include "motion/machine.h"

namespace swarf {

/// Whoever plays the plans.
class Stage {
 public:
  Stage() = default;
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;
  virtual ~Stage() = default;

  /// As a PlanSink.
  virtual bool take_plan(const Plan& plan) = 0;
  /// The states that labels refer to, numbered from 1 in the order given. State 0 is the first one.
  virtual void take_state(const ProcessState& /*state*/) {}
  /// A cut is about to start from rest, and the spindle's speed has changed since the last one.
  virtual void wait_for_spindle() {}
};

class StepPlanner {
 public:
  /// `machine` and `stage` must outlive it. The machine stands at `start`, in the state `state`.
  StepPlanner(const Machine& machine, Stage& stage, const Pose& start,
              const ProcessState& state = {});

  /// The step has passed `refusal`. Motion runs on through changes of spindle speed, laser power,
  /// coolant and outputs that go with motion; every other action stops it first.
  void take(const Step& step);
  /// Brings the machine to rest, ready for a move that is made by other means than a plan.
  void prepare(const Step& move);
  /// The machine was moved to `pose` by such means. Piece and state numbers start afresh.
  /// Returns how many states were numbered until now.
  std::uint64_t restart(const Pose& pose);
  /// The number of a state that takes effect with the next move or stop, and no sooner.
  std::uint64_t checkpoint() {
    is_state_new_ = true;
    return state_number_ + 1;
  }

  /// Plans all that was taken, to a stop with all outputs set.
  void stop();
  /// See Planner::hurry.
  void hurry();
  void press_on() { planner_->press_on(); }
  void set_feed_scale(double scale) { planner_->set_feed_scale(scale); }

  [[nodiscard]] bool has_unplanned() const { return planner_->has_unplanned() || is_state_new_; }
  [[nodiscard]] const ProcessState& state() const { return state_; }
  [[nodiscard]] Fallbacks fallbacks() const;

 private:
  void begin_move(const Segment& segment);
  void take_move(const Step& step, const Segment& segment);
  void add_at_feed(const Step& step, const Segment& segment);
  void add_per_turn(const Step& step, const Segment& segment);
  void add(const Segment& segment);
  void take_spindle(const Spindle& spindle);
  void set_output(const SetOutput& output);
  Label label(double speed, const std::optional<Point3>& tool = {});

  const Machine* machine_;
  Stage* stage_;
  std::unique_ptr<Planner> planner_;
  Fallbacks earlier_fallbacks_;

  std::uint64_t line_ = 0;
  ProcessState state_;
  std::uint64_t state_number_ = 0;
  bool is_state_new_ = false;         // It has changed since it was last given a number.
  bool is_spindle_changing_ = false;  // Since the last cut.
  std::vector<SetOutput> next_move_outputs_;
};

}  // namespace swarf
