#include "lookahead/window/window.h"

#include <cmath>
#include <numeric>

#include "lookahead/polyline/tip_gauge.h"

namespace swarf::planning {
namespace {

// Bounds memory: the rows of a span take up to 12 kB.
constexpr std::size_t kMostSpans = 2000;
// The fit feels the final stop this many smoothing steps before the clock brakes for it.
constexpr double kRefitMarginSteps = 22;
constexpr std::size_t kFewestKeptSpans = 6;
constexpr std::size_t kFewestKnotsBeforeRefit = 2 * kFewestKeptSpans;
// In stopping times.
constexpr double kBrakingRoom = 1.5;
// The refit may move back by this many knots, to one where the curve is near the clock.
constexpr std::size_t kRefitChoices = 16;
constexpr double kNoStrainMm = 1e-4;

// The straight steps between periods cut corners only near a vertex: elsewhere both their ends lie
// in the band of one edge, which is convex.
void limit_steps_near(std::vector<Span>& spans, std::size_t at, const Scales& scales) {
  const double reach_s = kMostRate * std::sqrt(kMostSquaredRate) * scales.period_s;
  const auto limit = [&](Span& span) {
    const AxisSet axes =
        moving_axes(span.cubic.c1) | moving_axes(span.cubic.c2) | moving_axes(span.cubic.c3);
    span.acceleration_share =
        std::min(span.acceleration_share,
                 acceleration_share(scales.limits, axes, scales.vertex_acceleration));
    return span.width_s;
  };
  limit(spans[at]);
  double gap_s = 0;
  for (std::size_t i = at; i > 0 && gap_s < reach_s;) gap_s += limit(spans[--i]);
  gap_s = 0;
  for (std::size_t i = at + 1; i < spans.size() && gap_s < reach_s;) gap_s += limit(spans[i++]);
}

// `spans` are the curve's.
void limit_tip(std::span<Span> spans, Polyline path, const Curve& curve, const Scales& scales) {
  std::vector<double> feeds(spans.size(), kUnlimited);
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    const std::size_t last = span_of(curve.vertex_places[k + 1], spans.size());
    for (std::size_t i = span_of(curve.vertex_places[k], spans.size()); i <= last; ++i) {
      feeds[i] = std::min(feeds[i], path[k + 1].feed.tip_speed * scales.feed_scale);
    }
  }
  for (std::size_t i = 0; i < spans.size(); ++i) {
    if (feeds[i] == kUnlimited) continue;
    const double reach_mm = feeds[i] * spans[i].width_s;
    spans[i].tip_load = scales.gauge->squared_speed(spans[i].cubic) / (reach_mm * reach_mm);
  }
}

// The kept spans, then the curve's, each with the limits of the edges that it follows.
std::vector<Span> make_spans(Polyline path, const Joint& joint, const Knots& knots,
                             const Curve& curve, const Scales& scales) {
  const std::size_t kept = joint.kept_spans.size();
  const std::size_t count = curve.spans.size();
  std::vector<Span> spans = joint.kept_spans;
  spans.reserve(kept + count);
  for (std::size_t i = 0; i < count; ++i) {
    spans.push_back({.cubic = curve.spans[i], .width_s = knots.widths[i] * scales.step_s});
  }
  std::size_t limited = count;
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    const FeedCap& cap = path[k + 1].feed;
    const std::size_t first = span_of(curve.vertex_places[k], count);
    for (std::size_t i = first; i <= span_of(curve.vertex_places[k + 1], count); ++i) {
      Span& span = spans[kept + i];
      if (!cap.is_for_straight_runs) {
        span.feeds[cap.group] = std::min(span.feeds[cap.group], cap.speed * scales.feed_scale);
      }
      if (cap.is_rapid()) span.has_rapid = true;
      if (!cap.is_rapid()) span.feed_scale = scales.feed_scale;
    }
    // A joint in motion counts as a vertex, since one may lie just behind it.
    if (scales.vertex_share < 1 && first != limited && (k > 0 || kept > 0)) {
      limit_steps_near(spans, kept + first, scales);
      limited = first;
    }
  }
  if (scales.gauge != nullptr) limit_tip(std::span(spans).subspan(kept), path, curve, scales);
  return spans;
}

// A point of the curve, and the point of the path that it stands for.
struct Milestone {
  double place = 0;
  double distance_mm = 0;
  std::size_t edge = 0;  // The last one that started before it.
};

// One for each knot and each vertex, in order.
std::vector<Milestone> make_milestones(Polyline path, const Curve& curve) {
  std::vector<Milestone> stones;
  stones.reserve(path.size() + curve.spans.size());
  std::size_t knot = 0;
  for (std::size_t k = 0; k + 1 < path.size(); ++k) {
    const Coordinates direction = direction_to(path, k + 1);
    const double end_place = curve.vertex_places[k + 1];
    double reached_mm = path[k].distance_mm;
    for (; knot < curve.spans.size() && static_cast<double>(knot) <= end_place; ++knot) {
      const Coordinates offset = curve.spans[knot].c0 - path[k].point;
      reached_mm = std::clamp(path[k].distance_mm + direction.dot(offset), reached_mm,
                              path[k + 1].distance_mm);
      stones.push_back({static_cast<double>(knot), reached_mm, k});
    }
    stones.push_back({end_place, path[k + 1].distance_mm, k});
  }
  return stones;
}

void place_marks(Window& window, std::span<const PathMark> marks,
                 const std::vector<Milestone>& stones, std::size_t kept) {
  std::size_t next = 1;
  window.marks.reserve(window.marks.size() + marks.size());
  for (const PathMark& mark : marks) {
    if (mark.distance_mm >= stones.back().distance_mm) break;
    while (stones[next].distance_mm < mark.distance_mm) ++next;
    const Milestone& from = stones[next - 1];
    const Milestone& to = stones[next];
    const double gap_mm = std::max(to.distance_mm - from.distance_mm, kSamePointMm);
    const double share = std::max((mark.distance_mm - from.distance_mm) / gap_mm, 0.0);
    const double place = from.place + share * (to.place - from.place);
    const std::size_t span = span_of(place, window.pieces.size() - kept);
    window.marks.push_back({kept + span, place - static_cast<double>(span), mark.label});
    ++window.used_marks;
  }
}

Piece make_piece(const Span& span, const SpanRate& rate) {
  const Eigen::Vector3d squared = rate.squared / (span.width_s * span.width_s);
  const auto& [c0, c1, c2, c3] = span.cubic;
  return {.cubic = {as_pose(c0), as_pose(c1), as_pose(c2), as_pose(c3)},
          .timing = Timing::from_squared_rates({squared[0], squared[1], squared[2]}),
          .acceleration_share = span.acceleration_share,
          .feed_scale = span.feed_scale,
          .has_rapid = span.has_rapid};
}

double knot_time_s(const Knots& knots, std::size_t knot, const Scales& scales) {
  const auto first = knots.widths.begin();
  return scales.step_s * std::accumulate(first, first + static_cast<std::ptrdiff_t>(knot), 0.0);
}

// The last knot that the final stop has not bent, but far enough on to make progress.
std::size_t last_refit_knot(const Knots& knots, const Clock& clock, const Scales& scales) {
  const double margin_s = kRefitMarginSteps * scales.slowest_step_s;
  double left_steps = std::max(clock.braking_s - margin_s, clock.duration_s / 3) / scales.step_s;
  std::size_t knot = 0;
  while (knot + 1 < knots.widths.size() && knots.widths[knot] <= left_steps) {
    left_steps -= knots.widths[knot++];
  }
  return knot;
}

// A curve that starts at the band's edge, or heads for it, may have no way to stay inside.
const Milestone& calmest_knot(const std::vector<Milestone>& stones, const Guide& guide,
                              const Curve& curve, std::size_t last) {
  const auto strain_mm = [&](std::size_t knot) {
    const auto off_mm = [&](std::size_t half) {
      const Coordinates position = curve.spans[knot].at(kAnchorFractions.at(half));
      return (position - guide.anchors[2 * knot + half].point).norm();
    };
    return std::max(off_mm(0), off_mm(1));
  };
  std::size_t best = last;
  const std::size_t choices = std::min(kRefitChoices, last - kFewestKnotsBeforeRefit);
  for (std::size_t knot = last; knot-- > last - choices;) {
    if (strain_mm(knot) < strain_mm(best) / 2 - kNoStrainMm) best = knot;
  }
  return *std::ranges::lower_bound(stones, static_cast<double>(best), {}, &Milestone::place);
}

double time_to_stop_s(const Piece& piece, const Limits& limits) {
  const Coordinates velocity(piece.at(piece.timing.at(0)).velocity.data());
  const double speed = velocity.norm();
  if (speed == 0) return 0;
  AxisLimits along = limits_along(limits, Coordinates(velocity / speed));
  along.velocity = speed;
  along.acceleration *= piece.acceleration_share;
  return stopping_time_s(along);
}

// The successor's curve may need a lower speed from its very start. So it takes over where there
// is still ample time to stop before that, whether on the straight or as this window does.
std::size_t retime_piece(const std::vector<Piece>& pieces, std::size_t refit_piece,
                         const Limits& limits) {
  double tail_s = 0;
  for (std::size_t i = refit_piece; i < pieces.size(); ++i) tail_s += pieces[i].timing.duration_s;
  std::size_t first = refit_piece;
  double room_s = 0;
  while (first > refit_piece / 3) {
    room_s += pieces[--first].timing.duration_s;
    const double needed_s = kBrakingRoom * std::max(tail_s, time_to_stop_s(pieces[first], limits));
    if (room_s >= needed_s && refit_piece - first >= kFewestKeptSpans) break;
  }
  return first;
}

Handover make_handover(const Window& window, const std::vector<Span>& spans,
                       const std::vector<SpanRate>& rates, std::size_t refit_piece,
                       const Milestone& stone, const Limits& limits) {
  Handover handover;
  handover.first_piece = retime_piece(window.pieces, refit_piece, limits);
  handover.first_vertex = stone.edge;
  handover.first_mark = window.used_marks;

  Joint& joint = handover.joint;
  const auto first = static_cast<std::ptrdiff_t>(handover.first_piece);
  const auto past = static_cast<std::ptrdiff_t>(refit_piece);
  joint.kept_spans.assign(spans.begin() + first, spans.begin() + past);
  joint.rate = rates[handover.first_piece];
  for (const Mark& mark : window.marks) {
    if (mark.piece >= refit_piece) {
      --handover.first_mark;
    } else if (mark.piece >= handover.first_piece) {
      joint.kept_marks.push_back({mark.piece - handover.first_piece, mark.fraction, mark.label});
    }
  }
  const Span& next = spans[refit_piece];
  joint.curve = {next.cubic.c0, next.cubic.c1 / next.width_s,
                 2 * next.cubic.c2 / (next.width_s * next.width_s)};
  return handover;
}

}  // namespace

Joint Joint::at_rest(const Vertex& vertex) {
  Joint joint;
  joint.curve.position = vertex.point;
  joint.clock.distance_mm = vertex.distance_mm;
  return joint;
}

std::variant<Window, WindowFailure> plan_window(Polyline path, std::vector<Wall> walls,
                                                std::span<const PathMark> marks, const Joint& joint,
                                                const Clock& clock, const Scales& scales) {
  using Cause = WindowFailure::Cause;
  Guide guide{.knots = place_knots(path, clock, scales), .anchors = {}, .walls = std::move(walls)};
  const Knots& knots = guide.knots;
  if (knots.widths.size() > kMostSpans) {
    return WindowFailure{Cause::kTooManySpans, knot_time_s(knots, kMostSpans * 3 / 4, scales)};
  }
  guide.anchors = place_anchors(path, clock, knots, joint.free_steps, joint.clock.at_rest, scales);
  const Curve curve = fit_curve(path, guide, joint.curve, scales);
  if (curve.failed_span) {
    return WindowFailure{Cause::kFit, knot_time_s(knots, *curve.failed_span, scales)};
  }
  const std::vector<Span> spans = make_spans(path, joint, knots, curve, scales);
  const std::optional<Retiming> timing = retime(spans, joint.rate, scales.limits);
  if (!timing) return WindowFailure{Cause::kRetime, clock.duration_s / 2};

  Window window;
  window.slowed = timing->slowed;
  window.pieces.reserve(spans.size());
  for (std::size_t i = 0; i < spans.size(); ++i) {
    window.pieces.push_back(make_piece(spans[i], timing->rates[i]));
  }
  window.pieces.back().ends_at_rest = true;

  const std::size_t kept = joint.kept_spans.size();
  const std::vector<Milestone> stones = make_milestones(path, curve);
  window.marks = joint.kept_marks;
  place_marks(window, marks, stones, kept);

  if (const std::size_t last = last_refit_knot(knots, clock, scales);
      last > kFewestKnotsBeforeRefit) {
    const Milestone& stone = calmest_knot(stones, guide, curve, last);
    const auto knot = static_cast<std::size_t>(stone.place);
    window.handover =
        make_handover(window, spans, timing->rates, kept + knot, stone, scales.limits);
    window.handover->joint.free_steps =
        guide.anchors[2 * knot].free_steps + kAnchorFractions[0] * knots.widths[knot];
    window.handover->joint.clock = read_clock(clock, path, knot_time_s(knots, knot, scales));
  }
  return window;
}

}  // namespace swarf::planning
