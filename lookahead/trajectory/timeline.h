// The plans of a job joined end to end, and a way to walk them in time.
#pragma once

#include <cstdint>
#include <optional>

#include "lookahead/trajectory/backlog.h"
#include "lookahead/trajectory/piece.h"

namespace swarf {

/// An instant of a timeline. Time counts from the piece's start, so it keeps its precision however
/// long the job runs.
struct Cursor {
  std::uint64_t piece = 0;
  double time_s = 0;
};

/// A stop this near is reached now. It absorbs rounding, which would otherwise add a period to a
/// move that lasts a whole number of them.
inline constexpr double kArrivedS = 1e-9;

struct Sample {
  MotionState state;
  Label label;
};

/// Always ends at rest. Piece 0 is the rest before the job, where a default Cursor stands.
class Timeline {
 public:
  explicit Timeline(const Pose& start);

  /// The caller sees to it that no cursor in use has reached `plan.first_piece`.
  void splice(const Plan& plan);
  /// Frees what lies before the cursor.
  void forget_before(const Cursor& cursor);

  /// Moves on by `step_s`, or less where the motion comes to rest: each stop gets a sample of its
  /// own, exactly on its point.
  [[nodiscard]] Cursor advanced(Cursor cursor, double step_s) const;
  /// Whether the cursor stands on a planned stop, or in a dwell.
  [[nodiscard]] bool is_at_rest(const Cursor& cursor) const;
  [[nodiscard]] bool is_end(const Cursor& cursor) const;
  [[nodiscard]] MotionState state(const Cursor& cursor) const;
  [[nodiscard]] Sample sample(const Cursor& cursor) const;
  [[nodiscard]] const Piece& piece(std::uint64_t number) const { return pieces_[number - first_]; }

  [[nodiscard]] Cursor end() const { return {end_piece() - 1, pieces_.back().timing.duration_s}; }
  [[nodiscard]] std::uint64_t end_piece() const { return first_ + pieces_.size(); }
  [[nodiscard]] std::uint64_t first_loose_piece() const { return first_loose_; }
  /// Where the first label after `from` with another line than `line` takes over, if one does.
  [[nodiscard]] std::optional<Cursor> end_of_line(const Cursor& from, std::uint64_t line) const;
  /// Good to about a microsecond.
  [[nodiscard]] double time_between_s(const Cursor& from, const Cursor& to) const;
  /// The time from the cursor to the first piece that a later plan may replace.
  [[nodiscard]] double firm_time_s(const Cursor& cursor) const;
  /// Pieces and marks held.
  [[nodiscard]] std::size_t size() const { return pieces_.size() + marks_.size(); }
  [[nodiscard]] const Label& first_label() const { return marks_.front().label; }
  [[nodiscard]] const Label& last_label() const { return marks_.back().label; }

 private:
  struct Start {
    double time_s = 0;               // Too coarse to sample by.
    std::uint64_t marks_before = 1;  // In the whole job.
  };

  Backlog<Piece> pieces_;
  Backlog<Start> starts_;  // Of each piece and of the end.
  Backlog<Mark> marks_;    // Never empty: the first is at or before the first piece.
  std::uint64_t first_ = 0;
  std::uint64_t first_mark_ = 0;
  std::uint64_t first_loose_ = 1;
};

}  // namespace swarf
