#include "lookahead/stroke.h"

#include <cmath>

#include "lookahead/guide/survey.h"
#include "lookahead/polyline/simplify.h"
#include "lookahead/window/lone_line.h"

namespace swarf::planning {
namespace {

// These bound memory. Beyond them, windows get shorter and in the end the feed drops.
constexpr std::size_t kMostVertices = 20'000;
constexpr std::size_t kMostMarks = 100'000;
// A straight run may be this many vertices and still wait to be planned as one line.
constexpr std::size_t kMostStraightVertices = 1000;
// The clock first looks at this many vertices more than the last window had, and half again; then
// at four times as many until they fill a window.
constexpr std::size_t kFirstLook = 64;
// A window ends at a vertex that is within this many steps of its horizon, rather than add one.
constexpr double kNoSplitSteps = 8;
constexpr double kLeastStepsFromRest = 16;
constexpr int kTriesPerPace = 3;
// Slower clocks give the fit more knots; the retiming wins most of the speed back.
constexpr std::array kPacesFromRest{1.0, 0.6, 0.35};
// The solver's rows are met to a part in ten million.
constexpr double kSolverReserve = 1 - 1e-6;

double least_time_s(const Vertex& end) { return end.length_mm / end.along.velocity; }

Limits with_solver_reserve(Limits limits) {
  for (AxisLimits& axis : limits) {
    axis = {axis.velocity * kSolverReserve, axis.acceleration * kSolverReserve,
            axis.jerk * kSolverReserve};
  }
  return limits;
}

}  // namespace

Stroke::Stroke(const Limits& limits, double period_s, bool is_inside_only, const Coordinates& start,
               Sink sink)
    : limits_(limits),
      period_s_(period_s),
      is_inside_only_(is_inside_only),
      sink_(std::move(sink)) {
  buffer_.restart(start, 0);
}

void Stroke::begin(double tolerance_mm, const std::optional<TipGauge>& gauge) {
  gauge_ = gauge;
  tolerance_mm_ = tolerance_mm;
  axes_.reset();
  buffer_.restart(Coordinates(buffer_.end()), polyline_error_mm(tolerance_mm));
  seen_vertices_ = 1;
  surveyed_vertices_ = 0;
  last_vertices_ = 0;
  unplanned_s_ = 0;
  stop_vertex_ = 0;
  stop_mark_ = 0;
}

void Stroke::add_line(const Coordinates& end, const FeedCap& feed) {
  buffer_.add_line(end, feed);
  plan_full_windows();
}

void Stroke::add_chord(const Coordinates& end, const FeedCap& feed) {
  buffer_.add_chord(end, feed);
  plan_full_windows();
}

void Stroke::hurry() {
  buffer_.settle();
  take_in_new_edges();
  while (has_unplanned()) plan_next(false);
}

void Stroke::press_on() {
  buffer_.settle();
  take_in_new_edges();
  while (has_unplanned() && unplanned_s_ >= scales_.horizon_s) plan_next(false);
}

void Stroke::finish() {
  buffer_.settle();
  take_in_new_edges();
  while (has_unplanned()) plan_next(true);
  // The path ended just where a window did. Whoever waits for its loose pieces may use them now.
  if (joint_) {
    Plan plan{
        .first_piece = stop_piece_, .first_loose_piece = stop_piece_, .pieces = {}, .marks = {}};
    sink_(plan);
  }
  give_up_joint();
}

void Stroke::rest(double duration_s, const Label& label) {
  Piece piece{.timing = Timing::even(duration_s), .ends_at_rest = true};
  piece.cubic[0] = as_pose(buffer_.end());
  Plan plan{stop_piece_, stop_piece_ + 1, {piece}, {{stop_piece_, 0, label}}};
  sink_(plan);
  ++stop_piece_;
}

bool Stroke::has_unplanned() const {
  return stop_vertex_ + 1 < buffer_.path().size() || buffer_.has_waiting();
}

void Stroke::take_in_new_edges() {
  const Polyline path = buffer_.path();
  const AxisSet known = axes_;
  for (; seen_vertices_ < path.size(); ++seen_vertices_) {
    const Vertex& from = path[seen_vertices_ - 1];
    axes_ |= moving_axes(path[seen_vertices_].point - from.point);
    survey_edge(buffer_.surroundings(), buffer_.behind() + seen_vertices_, limits_);
    unplanned_s_ += least_time_s(path[seen_vertices_]);
  }
  if (axes_ != known)
    scales_ = make_scales(with_solver_reserve(limits_), period_s_, tolerance_mm_, axes_);
}

void Stroke::plan_full_windows() {
  if (seen_vertices_ == buffer_.path().size() && buffer_.marks().size() < kMostMarks) return;
  take_in_new_edges();
  while (stop_vertex_ + 1 < buffer_.path().size()) {
    const bool is_full =
        buffer_.path().size() > kMostVertices || buffer_.marks().size() > kMostMarks;
    if (!is_full && (unplanned_s_ < scales_.horizon_s || is_one_line())) return;
    plan_next(false);
  }
}

// Whether the buffer holds one straight line from rest, in however many moves. Merging has spent
// its share of the tolerance already, but a lone line needs none of the rest.
bool Stroke::is_one_line() const {
  const Polyline path = buffer_.path();
  const auto has_last_feed = [&](const Vertex& vertex) {
    return vertex.feed.same_as(path.back().feed);
  };
  if (joint_ || path.size() > kMostStraightVertices ||
      (path.back().point - path.front().point).norm() <= kSamePointMm ||
      !std::ranges::all_of(path.subspan(1), has_last_feed)) {
    return false;
  }
  std::vector<Coordinates> points(path.size());
  std::ranges::transform(path, points.begin(), &Vertex::point);
  return is_straight(points, polyline_error_mm(tolerance_mm_));
}

void Stroke::plan_next(bool is_finishing) {
  scales_.feed_scale = feed_scale_;
  scales_.is_inside_only = is_inside_only_;
  scales_.gauge = gauge_ ? &*gauge_ : nullptr;
  if (!joint_) {
    deliver(plan_from_rest(is_finishing), is_finishing);
  } else if (std::optional<Planned> planned = try_windows(*joint_, 1)) {
    deliver(std::move(*planned), is_finishing);
  } else {
    ++fallbacks_.stops;
    give_up_joint();
  }
}

Stroke::Planned Stroke::plan_from_rest(bool is_finishing) {
  const auto straight_to = [&](std::size_t end) {
    return Planned{
        plan_lone_line(buffer_.path().first(end + 1), buffer_.marks(), limits_, feed_scale_), end};
  };
  if (is_finishing && is_one_line()) return straight_to(buffer_.path().size() - 1);
  for (const double pace : kPacesFromRest) {
    std::optional<Planned> planned = try_windows(Joint::at_rest(buffer_.path().front()), pace);
    if (planned) return std::move(*planned);
  }
  ++fallbacks_.straight_edges;
  return straight_to(1);
}

// Tries a full window, then shorter ones that end before the trouble.
std::optional<Stroke::Planned> Stroke::try_windows(const Joint& joint, double pace) {
  surveyed_vertices_ =
      survey_corners(buffer_.surroundings(), buffer_.behind() + surveyed_vertices_, scales_) -
      buffer_.behind();
  double horizon_s = scales_.horizon_s;
  for (int tries = 0; tries < kTriesPerPace; ++tries) {
    const auto [end, clock] = choose_end(joint, horizon_s, pace);
    if (end <= stop_vertex_) break;
    std::vector<Wall> walls =
        build_walls(buffer_.surroundings(), buffer_.behind(), buffer_.behind() + end, scales_);
    auto result = plan_window(buffer_.path().first(end + 1), std::move(walls), buffer_.marks(),
                              joint, clock, scales_);
    if (auto* window = std::get_if<Window>(&result)) return Planned{std::move(*window), end};
    const WindowFailure& failure = std::get<WindowFailure>(result);
    if (failure.cause != WindowFailure::Cause::kTooManySpans) ++fallbacks_.retries;
    horizon_s = failure.time_s - 2 * scales_.slowest_step_s;
    // From rest, a slower clock is better than creeping up to the trouble in scraps.
    if (horizon_s <= (joint.rate ? 0 : kLeastStepsFromRest * scales_.slowest_step_s)) break;
  }
  return std::nullopt;
}

// The vertex that the clock reaches at the horizon, and the clock that stops there.
std::pair<std::size_t, Clock> Stroke::choose_end(const Joint& joint, double horizon_s,
                                                 double pace) {
  const auto clock_to = [&](std::size_t end) {
    return run_clock(buffer_.path().first(end + 1), joint.clock, scales_, pace);
  };
  const std::size_t last = buffer_.path().size() - 1;
  std::size_t end = std::min(stop_vertex_ + kFirstLook + last_vertices_ * 3 / 2, last);
  Clock clock = clock_to(end);
  while (end < last && clock.braking_s < horizon_s) {
    end = std::min(4 * end, last);
    clock = clock_to(end);
  }
  // A stroke's last window may run a little over, rather than leave a scrap for another.
  const bool is_full_try = horizon_s == scales_.horizon_s;
  if (clock.vertex_s.back() <= horizon_s * (is_full_try ? 1.25 : 1)) return {end, std::move(clock)};

  const ClockStart far = read_clock(clock, buffer_.path(), horizon_s);
  if (far.distance_mm <= buffer_.path()[stop_vertex_].distance_mm) return {stop_vertex_, {}};
  // A vertex added near a corner would stay, and make that corner differ from its equals.
  const double near_mm = is_full_try ? kNoSplitSteps * scales_.step_s * far.speed : 0;
  end = buffer_.vertex_at(far.distance_mm, std::max(near_mm, 10 * kSamePointMm));
  seen_vertices_ = buffer_.path().size();
  if (end <= stop_vertex_) return {end, {}};
  return {end, clock_to(end)};
}

void Stroke::deliver(Planned planned, bool is_finishing) {
  Window& window = planned.window;
  if (is_finishing && planned.end_vertex + 1 == buffer_.path().size()) window.handover.reset();
  const std::uint64_t first = joint_ ? joint_piece_ : stop_piece_;
  const std::uint64_t past = first + window.pieces.size();
  Plan plan{.first_piece = first,
            .first_loose_piece = window.handover ? first + window.handover->first_piece : past,
            .pieces = std::move(window.pieces),
            .marks = std::move(window.marks)};
  for (Mark& mark : plan.marks) mark.piece += first;
  if (!sink_(plan)) {
    give_up_joint();
    return;
  }

  last_vertices_ = planned.end_vertex;
  if (window.slowed) ++fallbacks_.slowed;
  const Polyline path = buffer_.path();
  for (; stop_vertex_ < planned.end_vertex; ++stop_vertex_) {
    unplanned_s_ -= least_time_s(path[stop_vertex_ + 1]);
  }
  stop_mark_ = window.used_marks;
  stop_piece_ = past;
  if (window.handover) {
    joint_ = std::move(window.handover->joint);
    joint_piece_ = plan.first_loose_piece;
    drop(window.handover->first_vertex, window.handover->first_mark);
  } else {
    give_up_joint();
  }
}

// The last plan will run to its stop.
void Stroke::give_up_joint() {
  joint_.reset();
  drop(stop_vertex_, stop_mark_);
}

void Stroke::drop(std::size_t first_vertex, std::size_t mark_count) {
  buffer_.drop(first_vertex, mark_count);
  seen_vertices_ -= first_vertex;
  surveyed_vertices_ -= std::min(surveyed_vertices_, first_vertex);
  stop_vertex_ -= first_vertex;
  stop_mark_ -= mark_count;
}

}  // namespace swarf::planning
