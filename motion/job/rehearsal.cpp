#include "motion/job/rehearsal.h"

#include <cmath>

namespace swarf {

GuardError::GuardError(std::uint64_t at_line, const Violation& violation)
    : std::runtime_error("the planned motion is unsafe and was not used: " + describe(violation) +
                         ". This is a defect in Swarf; G61 on this line may get round it"),
      line(at_line) {}

Sampler::Sampler(const Machine& machine, const Pose& start, Take take)
    : period_s_(machine.period_s),
      timeline_(start),
      guard_(machine.limits, machine.period_s, start),
      take_(std::move(take)) {
  take_(timeline_.sample(cursor_));
}

bool Sampler::take_plan(const Plan& plan) {
  timeline_.splice(plan);
  while (!timeline_.is_end(cursor_)) {
    const Cursor next = timeline_.advanced(cursor_, period_s_);
    if (next.piece >= timeline_.first_loose_piece()) break;
    const Sample sample = timeline_.sample(next);
    if (const auto violation = guard_.admit(sample.state.position)) {
      throw GuardError(sample.label.line, *violation);
    }
    take_(sample);
    cursor_ = next;
  }
  if (timeline_.is_end(cursor_)) cursor_ = timeline_.end();
  timeline_.forget_before(cursor_);
  return true;
}

bool Stopwatch::take_plan(const Plan& plan) {
  for (std::size_t i = 0; i < loose_.size() && first_loose_piece_ + i < plan.first_piece; ++i) {
    count(loose_[i]);
  }
  loose_.clear();
  first_loose_piece_ = plan.first_loose_piece;
  std::uint64_t number = plan.first_piece;
  for (const Piece& piece : plan.pieces) {
    const Lap lap{piece.timing.duration_s, piece.ends_at_rest};
    if (number++ < first_loose_piece_) {
      count(lap);
    } else {
      loose_.push_back(lap);
    }
  }
  return true;
}

void Stopwatch::count(const Lap& lap) {
  moving_s_ += lap.duration_s;
  if (!lap.ends_at_rest) return;
  periods_ += std::ceil((moving_s_ - kArrivedS) / period_s_);
  moving_s_ = 0;
}

}  // namespace swarf
