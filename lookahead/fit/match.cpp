// Where on the curve each vertex is passed. This is the one part of the fit that is not convex.
#include "lookahead/fit/state.h"

namespace swarf::planning {
namespace {

constexpr int kNewtonSteps = 4;
constexpr double kCloseEnoughSpans = 0.1;
// Keeps a place inside the last span of a range.
constexpr double kJustBefore = 1e-9;
// A curve faster than this has a sound match, and a pin would only jolt it.
constexpr double kFoldBandsPerSpan = 15;
// A pin starts a fresh problem, which a multiplier that ran away would spoil.
constexpr double kMostPinnedWeight = 0.1;
constexpr double kLightWeight = 1e-3;
// A wall's end that pulls this hard in vain is chasing a match that slides away from it.
constexpr double kStuckWeight = 1;

template <int N>
double nearest_place(const FitState<N>& fit, std::size_t vertex, double low, double high) {
  // Damps the step where the curve stands still, as at a reversal.
  const double damping_mm = 0.02 * fit.band_mm;
  const double least_mm2 = 1e-9 * fit.band_mm * fit.band_mm;
  double place = fit.places[vertex];
  for (int i = 0; i < kNewtonSteps; ++i) {
    const std::size_t span = fit.span_of(place);
    const double f = place - static_cast<double>(span);
    const Vector<N> error = fit.spans[span].at(f) - fit.targets[vertex].point;
    const Vector<N> slope = fit.spans[span].slope(f);
    const Vector<N> bend = fit.spans[span].bend(f);
    const double curvature = slope.squaredNorm() + std::max(error.dot(bend), 0.0) +
                             damping_mm * bend.cwiseAbs().maxCoeff() + least_mm2;
    const double step = std::clamp(-error.dot(slope) / curvature, -1.0, 1.0);
    place = std::clamp(place + step, low, high);
    if (std::abs(step) < kCloseEnoughSpans) break;
  }
  return place;
}

// Pushes free places into order around the pinned ones.
template <int N>
void respect_pins(FitState<N>& fit, Range vertices) {
  double floor = 0;
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    if (fit.pinned[k] != 0) floor = fit.places[k];
    fit.places[k] = std::max(fit.places[k], floor);
  }
  double ceiling = kUnlimited;
  for (std::size_t k = vertices.past; k-- > vertices.first;) {
    if (fit.pinned[k] != 0) ceiling = fit.places[k];
    fit.places[k] = std::min(fit.places[k], ceiling);
  }
}

// Gives each run of disordered places their mean. Sharp or pulling vertices count for more, or a
// crowd of idle neighbours would drag the tip of a reversal off its place.
template <int N>
void pool_disorder(FitState<N>& fit, Range vertices, double low, double high) {
  const auto say = [&](std::size_t k) {
    const double turn = 1 - fit.targets[k].direction.dot(fit.targets[k - 1].direction);
    return fit.vertex_probes[k].weight / kLightWeight + turn + 1e-3;
  };
  for (std::size_t k = vertices.first + 1; k < vertices.past; ++k) {
    if (fit.places[k] >= fit.places[k - 1]) continue;
    std::size_t first = k;
    double total = say(k);
    double mean = fit.places[k];
    while (first > vertices.first && fit.places[first - 1] > mean) {
      const double more = say(--first);
      total += more;
      mean += (fit.places[first] - mean) * more / total;
    }
    for (std::size_t j = first; j <= k; ++j) fit.places[j] = std::clamp(mean, low, high);
  }
}

template <int N>
bool pin_stuck_wall_ends(FitState<N>& fit) {
  bool any = false;
  for (WallEnd& end : fit.wall_ends) {
    if (fit.pinned[end.vertex] != 0 || end.probe.excess <= wall_excess(kWallGiveMm)) continue;
    if (end.probe.weight < kStuckWeight) continue;
    fit.pinned[end.vertex] = 1;
    fit.unsettled[fit.span_of(fit.places[end.vertex])] = 1;
    end.probe.weight = std::min(end.probe.weight, kMostPinnedWeight);
    any = true;
  }
  return any;
}

}  // namespace

template <int N>
void match(FitState<N>& fit, Range range) {
  const Range vertices = fit.vertices_in(range);
  const auto low = static_cast<double>(range.first);
  const double high = static_cast<double>(range.past) - kJustBefore;
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    if (fit.pinned[k] == 0) fit.places[k] = nearest_place(fit, k, low, high);
  }
  respect_pins(fit, vertices);
  pool_disorder(fit, vertices, low, high);
}

// Where smoothing flattens a fold, its vertices all match one place and pull against each other.
// At their clock places the problem is convex again.
template <int N>
bool pin_folds(FitState<N>& fit, bool all) {
  const Range vertices{1, fit.targets.size() - 1};
  std::vector<double>& places = fit.places;
  bool any = false;
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    const bool pooled = places[k] == places[k - 1] || places[k] == places[k + 1];
    if (fit.pinned[k] != 0 || !(all || pooled)) continue;
    const std::size_t span = fit.span_of(places[k]);
    if (!pooled && fit.spans[span].slope(places[k] - static_cast<double>(span)).norm() >
                       kFoldBandsPerSpan * fit.band_mm)
      continue;
    if (fit.vertex_probes[k].error.norm() <= fit.band_mm) continue;
    std::size_t j = k;
    while (j > vertices.first && places[j - 1] > places[k] - 1) --j;
    for (; j < vertices.past && places[j] < places[k] + 1; ++j) {
      fit.pinned[j] = 1;
      double& weight = fit.vertex_probes[j].weight;
      weight = std::clamp(weight, kLightWeight, kMostPinnedWeight);
      fit.unsettled[fit.span_of(places[j])] = 1;
    }
    any = true;
  }
  if (all && pin_stuck_wall_ends(fit)) any = true;
  if (!any) return false;
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    if (fit.pinned[k] != 0) places[k] = fit.clock_places[k];
  }
  respect_pins(fit, vertices);
  return true;
}

#define SWARF_INSTANTIATE(N)                \
  template void match(FitState<N>&, Range); \
  template bool pin_folds(FitState<N>&, bool);
SWARF_FOR_EACH_FIT_SIZE(SWARF_INSTANTIATE)
#undef SWARF_INSTANTIATE

}  // namespace swarf::planning
