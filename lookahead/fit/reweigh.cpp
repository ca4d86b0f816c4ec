// The multipliers of the fit.
#include <cmath>

#include "lookahead/fit/state.h"

namespace swarf::planning {
namespace {

constexpr double kMostGain = 5;
constexpr double kLeastRepairGain = 0.8;
constexpr double kMostWeight = 1e4;
// Of a probe's first weight.
constexpr double kIdleShare = 0.1;
// A pulling probe is settled between these excesses.
constexpr double kSettledLow = 0.94;
constexpr double kSettledHigh = 1.008;

// Updates the multiplier from its fresh excess, and marks the span if it needs another round.
// `certified` is the excess that the certificate allows.
template <int N>
void update_weight(FitState<N>& fit, Multiplier& probe, std::size_t span, double certified,
                   Phase phase) {
  const bool settling = phase == Phase::kSettle;
  if (probe.excess > (settling ? kSettledHigh : certified)) fit.unsettled[span] = 1;
  if (!probe.pulls()) {
    if (probe.excess > 1) probe.weight = fit.first_weights[span];
    return;
  }
  probe.weight *= std::clamp(probe.gain(), settling ? kLeastGain : kLeastRepairGain, kMostGain);
  probe.weight = std::min(probe.weight, kMostWeight);
  if (!settling || probe.excess >= 1) return;
  if (probe.excess < kSettledLow) fit.unsettled[span] = 1;
  if (probe.weight < kIdleShare * fit.first_weights[span]) probe.weight = 0;
}

// From the probe's fresh error. Says whether it pulls.
template <int N>
inline bool weigh_band(FitState<N>& fit, Probe<N>& probe, std::size_t span, Phase phase) {
  const double aim_mm = kAim * fit.band_mm;
  const double error_mm2 = probe.error.squaredNorm();
  if (!probe.pulls() && error_mm2 <= aim_mm * aim_mm) return false;
  probe.excess = std::sqrt(error_mm2) / aim_mm;
  update_weight(fit, probe, span, 1 / kAim, phase);
  return probe.pulls();
}

template <int N>
inline void weigh_wall(FitState<N>& fit, WallProbe& probe, std::size_t span, Phase phase) {
  const Plane<N>& plane = fit.planes[probe.plane];
  if (!plane.stands_at(probe.place)) {
    probe.weight = probe.excess = 0;
    return;
  }
  probe.excess =
      wall_excess(plane.depth_mm(fit.spans[span].at(probe.place - static_cast<int>(span))));
  if (!probe.pulls() && probe.excess <= 1) return;
  update_weight(fit, probe, span, wall_excess(kWallGiveMm), phase);
}

// The match follows a curve that slides past a vertex, but less so where the curve turns sharply,
// and not at all where the match is held away from the nearest point.
template <int N>
void set_vertex_slide(FitState<N>& fit, std::size_t vertex) {
  Probe<N>& probe = fit.vertex_probes[vertex];
  const std::size_t span = fit.span_of(fit.places[vertex]);
  const double f = fit.places[vertex] - static_cast<double>(span);
  const Vector<N> slope = fit.spans[span].slope(f);
  const double speed = slope.norm();
  if (fit.pinned[vertex] == 0 && std::abs(probe.error.dot(slope)) < speed * fit.band_mm / 2) {
    const double bend_mm = fit.spans[span].bend(f).norm();
    probe.slide = slope / std::sqrt(speed * speed + 2 * fit.band_mm * bend_mm);
  } else {
    probe.slide.setZero();
  }
}

template <int N>
void weigh_walls(FitState<N>& fit, Range range, Range vertices, Phase phase) {
  const std::size_t kinds = fit.wall_kinds;
  for (std::size_t kind = 0; kind < kinds; ++kind) {
    std::size_t edge = vertices.first - 1;
    for (std::size_t half = 2 * range.first; half < 2 * range.past; ++half) {
      WallProbe& probe = fit.wall_probes[half * kinds + kind];
      while (fit.places[edge + 1] <= probe.place) ++edge;
      probe.plane = edge * kinds + kind;
      weigh_wall(fit, probe, half / 2, phase);
    }
  }
  for (WallEnd& end : fit.wall_ends_at(vertices)) {
    end.probe.place = fit.places[end.vertex];
    weigh_wall(fit, end.probe, fit.span_of(end.probe.place), phase);
    if (end.probe.pulls()) set_vertex_slide(fit, end.vertex);
  }
}

}  // namespace

template <int N>
void reweigh(FitState<N>& fit, Range range, Phase phase) {
  const Range vertices = fit.vertices_in(range);
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    Probe<N>& probe = fit.vertex_probes[k];
    probe.error = fit.at(fit.places[k]) - fit.targets[k].point;
    if (weigh_band(fit, probe, fit.span_of(fit.places[k]), phase)) set_vertex_slide(fit, k);
  }

  std::size_t edge = vertices.first - 1;
  for (std::size_t half = 2 * range.first; half < 2 * range.past; ++half) {
    const std::size_t span = half / 2;
    const double place = fit.probe_places[half];
    while (fit.places[edge + 1] <= place) ++edge;
    const Target<N>& target = fit.targets[edge];
    Probe<N>& probe = fit.span_probes[half];
    probe.error = target.edge_error(fit.spans[span].at(place - static_cast<int>(span)));
    if (weigh_band(fit, probe, span, phase)) probe.slide = target.slide(probe.error, fit.band_mm);
  }
  weigh_walls(fit, range, vertices, phase);
}

#define SWARF_INSTANTIATE(N) template void reweigh(FitState<N>&, Range, Phase);
SWARF_FOR_EACH_FIT_SIZE(SWARF_INSTANTIATE)
#undef SWARF_INSTANTIATE

}  // namespace swarf::planning
