#include "lookahead/trajectory/timeline.h"

#include <algorithm>

namespace swarf {
namespace {

double time_of_fraction_s(const Timing& timing, double fraction) {
  constexpr int kHalvings = 24;
  double early_s = 0;
  double late_s = timing.duration_s;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle_s = (early_s + late_s) / 2;
    (timing.at(middle_s).fraction < fraction ? early_s : late_s) = middle_s;
  }
  return late_s;
}

Timing::Progress progress_at(const Piece& piece, double time_s) {
  if (piece.ends_at_rest && time_s >= piece.timing.duration_s) return {1, 0};
  return piece.timing.at(time_s);
}

}  // namespace

Timeline::Timeline(const Pose& start)
    : pieces_({Piece{.cubic = {start}, .timing = {}, .ends_at_rest = true}}),
      starts_({Start{}, Start{}}),
      marks_({Mark{}}) {}

void Timeline::splice(const Plan& plan) {
  pieces_.truncate(plan.first_piece - first_);
  pieces_.append(plan.pieces);
  while (marks_.back().piece >= plan.first_piece) marks_.pop_back();
  const std::uint64_t kept_marks = first_mark_ + marks_.size();
  marks_.append(plan.marks);

  const Start start{starts_[plan.first_piece - first_].time_s, kept_marks};
  starts_.truncate(plan.first_piece - first_);
  starts_.push_back(start);
  std::size_t mark = 0;
  std::uint64_t number = plan.first_piece;
  for (const Piece& added : plan.pieces) {
    while (mark < plan.marks.size() && plan.marks[mark].piece <= number) ++mark;
    starts_.push_back({starts_.back().time_s + added.timing.duration_s, kept_marks + mark});
    ++number;
  }
  first_loose_ = plan.first_loose_piece;
}

void Timeline::forget_before(const Cursor& cursor) {
  for (; first_ < cursor.piece; ++first_) {
    pieces_.pop_front();
    starts_.pop_front();
  }
  for (; marks_.size() > 1 && marks_[1].piece < first_; ++first_mark_) marks_.pop_front();
}

Cursor Timeline::advanced(Cursor cursor, double step_s) const {
  double left_s = step_s;
  bool moved = false;
  while (left_s > 0) {
    const Piece& here = piece(cursor.piece);
    const double remaining_s = here.timing.duration_s - cursor.time_s;
    if (left_s < remaining_s - (here.ends_at_rest ? kArrivedS : 0)) {
      cursor.time_s += left_s;
      break;
    }
    moved = moved || remaining_s > 0;
    if (here.ends_at_rest && (moved || cursor.piece + 1 == end_piece())) {
      cursor.time_s = here.timing.duration_s;
      break;
    }
    left_s -= remaining_s;
    cursor = {.piece = cursor.piece + 1};
  }
  return cursor;
}

bool Timeline::is_at_rest(const Cursor& cursor) const {
  const Piece& here = piece(cursor.piece);
  return here.is_dwell() || (here.ends_at_rest && cursor.time_s >= here.timing.duration_s);
}

bool Timeline::is_end(const Cursor& cursor) const {
  if (cursor.time_s < piece(cursor.piece).timing.duration_s) return false;
  for (std::uint64_t number = cursor.piece + 1; number < end_piece(); ++number) {
    if (piece(number).timing.duration_s > 0) return false;
  }
  return true;
}

MotionState Timeline::state(const Cursor& cursor) const {
  const Piece& here = piece(cursor.piece);
  return here.at(progress_at(here, cursor.time_s));
}

Sample Timeline::sample(const Cursor& cursor) const {
  const Piece& here = piece(cursor.piece);
  const Timing::Progress now = progress_at(here, cursor.time_s);
  const auto first_mark_of = [&](std::uint64_t number) {
    return marks_.begin() + (starts_[number - first_].marks_before - first_mark_);
  };
  const Mark* later =
      std::partition_point(first_mark_of(cursor.piece), first_mark_of(cursor.piece + 1),
                           [&](const Mark& mark) { return mark.fraction <= now.fraction; });
  return {here.at(now), std::prev(later)->label};
}

std::optional<Cursor> Timeline::end_of_line(const Cursor& from, std::uint64_t line) const {
  const auto place = [&](const Mark& mark) -> Cursor {
    if (mark.piece < first_) return {.piece = first_};
    const bool follows_stop =
        mark.fraction == 0 && mark.piece > first_ && piece(mark.piece - 1).ends_at_rest;
    if (follows_stop) return {mark.piece - 1, piece(mark.piece - 1).timing.duration_s};
    return {mark.piece, time_of_fraction_s(piece(mark.piece).timing, mark.fraction)};
  };
  const auto is_own = [&](const Mark& mark) { return mark.label.line == line; };
  const Mark* mark =
      std::partition_point(marks_.begin() + 1, marks_.end(),
                           [&](const Mark& later) { return later.piece < from.piece; }) -
      1;
  const Mark* own = std::find_if(mark, marks_.end(), is_own);
  mark = std::find_if_not(own == marks_.end() ? mark : own, marks_.end(), is_own);
  if (mark == marks_.end()) return std::nullopt;
  return place(*mark);
}

double Timeline::time_between_s(const Cursor& from, const Cursor& to) const {
  return (starts_[to.piece - first_].time_s - starts_[from.piece - first_].time_s) +
         (to.time_s - from.time_s);
}

double Timeline::firm_time_s(const Cursor& cursor) const {
  return time_between_s(cursor, {.piece = std::max(first_loose_, first_)});
}

}  // namespace swarf
