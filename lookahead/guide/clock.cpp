#include "lookahead/guide/clock.h"

#include <cmath>

namespace swarf::planning {
namespace {

// The jerk limit costs time that this clock does not model; a softer acceleration stands in.
constexpr double kAccelerationShare = 0.85;
// Waits at rest, in corner times, that leave room to ramp the acceleration up and down.
constexpr double kStartWait = 1.2;
constexpr double kStopWait = 1.5;
constexpr double kShortEdgePeriods = 8;

struct Edge {
  double start_mm = 0;
  double length_mm = 0;
  double speed = 0;
  double acceleration = 0;
  double corner_time_s = 0;
};

std::vector<Edge> measure_edges(Polyline path, const Scales& scales, double pace) {
  std::vector<Edge> edges(path.size() - 1);
  for (std::size_t k = 0; k < edges.size(); ++k) {
    Edge& edge = edges[k];
    edge.length_mm = path[k + 1].length_mm;
    const AxisLimits& along = path[k + 1].along;
    const double speed = along.velocity;

    // On a short edge a vertex is always near, and so is its lower limit.
    const bool is_short = edge.length_mm < kShortEdgePeriods * speed * scales.period_s;
    const double limit = along.acceleration * (is_short ? scales.vertex_share : 1);
    // A ramp to this speed peaks at sqrt(v j), if that is under the limit.
    const double reachable = std::min(limit, std::sqrt(speed * along.jerk));
    edge.speed = pace * speed;
    edge.acceleration = pace * pace * kAccelerationShare * reachable;
    if (k == 0 || k + 1 == edges.size()) {
      edge.corner_time_s = std::max(corner_time_s(along, scales.tolerance_mm), scales.step_s);
    }
  }
  return edges;
}

std::vector<double> vertex_speeds(Polyline path, const std::vector<Edge>& edges, double pace) {
  std::vector<double> speeds(path.size(), 0);
  for (std::size_t k = 1; k < edges.size(); ++k) {
    speeds[k] = std::min({edges[k - 1].speed, edges[k].speed, pace * path[k].corner_speed});
  }
  return speeds;
}

double speed_after(double speed, const Edge& edge) {
  return std::sqrt(speed * speed + 2 * edge.acceleration * edge.length_mm);
}

// Adds the trapezoid of one edge, and returns when its braking starts.
double add_trapezoid(Clock& clock, std::size_t index, const Edge& edge, double entry, double exit) {
  const double a = edge.acceleration;
  if (entry == edge.speed && exit == edge.speed) {
    clock.phases.push_back({index, clock.duration_s, edge.start_mm, entry, 0});
    return clock.duration_s += edge.length_mm / entry;
  }
  const double meeting = std::sqrt(a * edge.length_mm + (entry * entry + exit * exit) / 2);
  const double peak = std::max({std::min(edge.speed, meeting), entry, exit});
  const double rise_mm = (peak * peak - entry * entry) / (2 * a);
  const double fall_mm = (peak * peak - exit * exit) / (2 * a);

  const auto add = [&](double duration_s, double from_mm, double speed, double acceleration) {
    if (!(duration_s > 0)) return;
    clock.phases.push_back({index, clock.duration_s, edge.start_mm + from_mm, speed, acceleration});
    clock.duration_s += duration_s;
  };
  add((peak - entry) / a, 0, entry, a);
  if (peak > 0) add((edge.length_mm - rise_mm - fall_mm) / peak, rise_mm, peak, 0);
  const double braking_s = clock.duration_s;
  add((peak - exit) / a, edge.length_mm - fall_mm, peak, -a);
  return braking_s;
}

}  // namespace

Clock run_clock(Polyline path, const ClockStart& start, const Scales& scales, double pace) {
  std::vector<Edge> edges = measure_edges(path, scales, pace);
  std::vector<double> speeds = vertex_speeds(path, edges, pace);
  Edge& first = edges.front();
  first.start_mm = std::clamp(start.distance_mm - path.front().distance_mm, 0.0, first.length_mm);
  first.length_mm -= first.start_mm;
  speeds.front() = std::min(start.speed, first.speed);

  for (std::size_t k = 0; k < edges.size(); ++k) {
    if (speeds[k + 1] <= speeds[k]) continue;
    speeds[k + 1] = std::min(speeds[k + 1], speed_after(speeds[k], edges[k]));
  }
  std::size_t braking_edge = edges.size() - 1;
  for (std::size_t k = edges.size(); k-- > 0;) {
    if (speeds[k] <= speeds[k + 1]) continue;
    const double stoppable = speed_after(speeds[k + 1], edges[k]);
    if (stoppable >= speeds[k]) continue;
    speeds[k] = stoppable;
    if (k == braking_edge && k > 0) --braking_edge;
  }

  Clock clock;
  clock.phases.reserve(2 * edges.size() + 4);
  clock.vertex_s.reserve(path.size());
  clock.vertex_s.push_back(0);
  if (start.at_rest) {
    clock.phases.push_back({.start_mm = first.start_mm});
    clock.duration_s = kStartWait * first.corner_time_s;
  }
  for (std::size_t k = 0; k < edges.size(); ++k) {
    const double braking_s = add_trapezoid(clock, k, edges[k], speeds[k], speeds[k + 1]);
    if (k == braking_edge) clock.braking_s = braking_s;
    clock.vertex_s.push_back(clock.duration_s);
  }
  const Edge& last = edges.back();
  clock.phases.push_back({edges.size() - 1, clock.duration_s, last.start_mm + last.length_mm});
  clock.duration_s += kStopWait * last.corner_time_s;
  return clock;
}

ClockStart read_clock(const Clock& clock, Polyline path, double time_s) {
  const ClockPhase& phase = *std::prev(
      std::partition_point(clock.phases.begin() + 1, clock.phases.end(),
                           [&](const ClockPhase& later) { return later.start_s <= time_s; }));
  return {.distance_mm = path[phase.edge].distance_mm + phase.along_mm(time_s),
          .speed = phase.speed + phase.acceleration * (time_s - phase.start_s),
          .at_rest = false};
}

}  // namespace swarf::planning
