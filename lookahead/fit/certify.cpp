// The proof that the curve keeps the band, both ways and in order, and keeps inside the walls.
//
// Cut the curve at the vertices' places. Each cut lies within the band of its vertex. Each part
// lies in the hull of its Bezier points, and the band around an edge is convex: so if those points
// are inside, the whole part is. On its way from one vertex to the next it must then also pass
// every point of the edge. The inside of a wall is convex too.
//
// Comparisons are written so that a value that is not a number fails.
#include <cmath>
#include <optional>

#include "lookahead/fit/state.h"

namespace swarf::planning {
namespace {

// A hull closes in on its curve fourfold with each halving.
constexpr int kMostHalvings = 6;
// A bulge is located to this share of its part.
constexpr int kBulgeSamples = 16;

template <int N>
using Hull = std::array<Vector<N>, 4>;

template <int N, typename Test>
bool all_points(const Hull<N>& hull, const Test& test) {
  return test(hull[0]) && test(hull[1]) && test(hull[2]) && test(hull[3]);
}

// The stretch of a span that follows one edge.
template <int N>
class Part {
 public:
  Part(const Cubic<N>& cubic, std::size_t span, double from, double to)
      : cubic_(&cubic), span_(span), from_(from), to_(to), whole_(hull(from, to)) {}

  [[nodiscard]] const Hull<N>& whole_hull() const { return whole_; }

  // What lies between two places of the curve.
  [[nodiscard]] std::optional<Part> between(double first, double last) const {
    const double from = std::max(from_, first - static_cast<double>(span_));
    const double to = std::min(to_, last - static_cast<double>(span_));
    if (to <= from) return std::nullopt;
    return Part(*cubic_, span_, from, to);
  }

  // Whether the part can be cut into pieces whose Bezier points all pass the test.
  template <typename Test>
  [[nodiscard]] bool passes(const Test& test) const {
    if (all_points<N>(whole_, test)) return true;
    // Walks the halves depth first: widen after a second half passes, narrow when one fails.
    constexpr int kFinest = 1 << kMostHalvings;
    const double unit = (to_ - from_) / kFinest;
    for (int start = 0, size = kFinest / 2; start < kFinest;) {
      if (all_points<N>(hull(from_ + start * unit, from_ + (start + size) * unit), test)) {
        start += size;
        while (size < kFinest && start % (2 * size) == 0) size *= 2;
      } else if (size == 1) {
        return false;
      } else {
        size /= 2;
      }
    }
    return true;
  }

  // Gives `visit` the half span, place and position of points all along the part.
  template <typename Visit>
  void sample(const Visit& visit) const {
    for (int i = 0; i <= kBulgeSamples; ++i) {
      // The part's very end belongs to the next edge.
      const double share = std::min(static_cast<double>(i) / kBulgeSamples, 0.999);
      const double f = from_ + share * (to_ - from_);
      visit(2 * span_ + (f < 0.5 ? 0 : 1), static_cast<double>(span_) + f, cubic_->at(f));
    }
  }

 private:
  [[nodiscard]] Hull<N> hull(double from, double to) const {
    const Vector<N> start = cubic_->at(from);
    const Vector<N> end = cubic_->at(to);
    const double third = (to - from) / 3;
    return {start, start + third * cubic_->slope(from), end - third * cubic_->slope(to), end};
  }

  const Cubic<N>* cubic_;
  std::size_t span_;
  double from_;
  double to_;
  Hull<N> whole_;
};

// If the part fails, the probe of each half span goes to its furthest point there.
template <int N>
bool keeps_band(FitState<N>& fit, const Part<N>& part, const Target<N>& edge) {
  const double band_mm2 = fit.band_mm * fit.band_mm;
  const auto is_near = [&](const Vector<N>& point) {
    return edge.edge_error(point).squaredNorm() <= band_mm2;
  };
  if (part.passes(is_near)) return true;

  part.sample([&](std::size_t half, double place, const Vector<N>& position) {
    Probe<N>& probe = fit.span_probes[half];
    const Vector<N> error = edge.edge_error(position);
    if (error.squaredNorm() <= std::max(probe.error.squaredNorm(), kAim * kAim * band_mm2)) return;
    fit.probe_places[half] = place;
    probe.error = error;
    probe.slide = edge.slide(error, fit.band_mm);
    probe.excess = error.norm() / (kAim * fit.band_mm);
    probe.weight = std::max(probe.weight, fit.first_weights[half / 2]);
  });
  return false;
}

// Likewise, for as much of the part as the wall stands beside.
template <int N>
bool keeps_wall(FitState<N>& fit, const Part<N>& whole, std::size_t index) {
  const Plane<N>& plane = fit.planes[index];
  if (!plane.exists()) return true;
  const auto is_inside = [&](const Vector<N>& at) { return plane.depth_mm(at) <= kWallGiveMm; };
  if (all_points<N>(whole.whole_hull(), is_inside)) return true;
  const std::optional<Part<N>> part = whole.between(plane.from, plane.to);
  if (!part || part->passes(is_inside)) return true;

  part->sample([&](std::size_t half, double place, const Vector<N>& position) {
    WallProbe& probe = fit.wall_probes[half * fit.wall_kinds + index % fit.wall_kinds];
    const double excess = wall_excess(plane.depth_mm(position));
    if (excess <= std::max(probe.excess, 1.0)) return;
    probe.excess = excess;
    probe.place = place;
    probe.plane = index;
    probe.weight = std::max(probe.weight, fit.first_weights[half / 2]);
  });
  return false;
}

template <int N>
bool is_inside(FitState<N>& fit, const Part<N>& part, std::size_t edge) {
  bool inside = keeps_band(fit, part, fit.targets[edge]);
  for (std::size_t kind = 0; kind < fit.wall_kinds; ++kind) {
    if (!keeps_wall(fit, part, edge * fit.wall_kinds + kind)) inside = false;
  }
  return inside;
}

}  // namespace

template <int N>
void certify(FitState<N>& fit, Range range) {
  std::size_t edge = fit.vertices_in(range).first - 1;
  for (std::size_t span = range.first; span < range.past; ++span) {
    bool inside = true;
    double from = 0;
    for (;; ++edge) {
      const double cut = fit.places[edge + 1] - static_cast<double>(span);
      const double to = std::min(cut, 1.0);
      if (!(to >= from)) inside = false;
      if (to > from && !is_inside(fit, Part<N>(fit.spans[span], span, from, to), edge))
        inside = false;
      if (!(cut < 1)) break;
      const Vector<N> miss = fit.spans[span].at(cut) - fit.targets[edge + 1].point;
      if (!(miss.squaredNorm() <= fit.band_mm * fit.band_mm)) inside = false;
      from = to;
    }
    fit.unsettled[span] = inside ? 0 : 1;
  }
}

#define SWARF_INSTANTIATE(N) template void certify(FitState<N>&, Range);
SWARF_FOR_EACH_FIT_SIZE(SWARF_INSTANTIATE)
#undef SWARF_INSTANTIATE

}  // namespace swarf::planning
