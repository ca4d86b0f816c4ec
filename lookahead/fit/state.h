// What the steps of the fit share, and the steps themselves.
//
// The fit minimises  sum of (third derivative)² + pull (curve - anchors)² + (jerk over its limit)²
// over the control points, while probes hold the curve inside the band and the walls. A probe is
// one constraint with its multiplier: one for each vertex, two for each span, and as many again for
// each kind of wall. Only the N axes that move take part.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "lookahead/fit/banded_system.h"
#include "lookahead/guide/guide.h"

namespace swarf::planning {

/// Probes aim this far into the band, which leaves room for the curve between them.
inline constexpr double kAim = 0.98;
/// A probe's force doubles when its error passes its aim by one part in this.
inline constexpr double kProbeStiffness = 20;
/// The least share of its force that a probe keeps from one round to the next.
inline constexpr double kLeastGain = 0.05;
/// A wall is probed like the side of a band this wide, whose aim lies this far through it.
inline constexpr double kWallBandMm = 0.02;
inline constexpr double kWallAimMm = 0.0004;

inline double wall_excess(double depth_mm) { return 1 + (depth_mm - kWallAimMm) / kWallBandMm; }

struct Multiplier {
  double weight = 0;  ///< 0 while the probe is idle.
  double excess = 0;  ///< The error's size over the aim.

  [[nodiscard]] bool pulls() const { return weight > 0; }
  /// What Newton's method predicts for the weight, as a multiple of itself.
  [[nodiscard]] double gain() const { return 1 + kProbeStiffness * (excess - 1); }
};

template <int N>
struct Probe : Multiplier {
  Vector<N> error = Vector<N>::Zero();  ///< From the vertex or edge to the curve.
  /// The direction, of length up to 1, in which the curve can slide without changing the error.
  Vector<N> slide = Vector<N>::Zero();
};

/// A vertex, and the edge that starts at it.
template <int N>
struct Target {
  Vector<N> point;
  Vector<N> direction = Vector<N>::Zero();
  double length_mm = 0;

  /// From the nearest point of the edge to `position`.
  [[nodiscard]] Vector<N> edge_error(const Vector<N>& position) const {
    const Vector<N> offset = position - point;
    return offset - std::clamp(offset.dot(direction), 0.0, length_mm) * direction;
  }
  /// The slide of a probe that has this error from the edge.
  [[nodiscard]] Vector<N> slide(const Vector<N>& error, double band_mm) const {
    const bool past_end = std::abs(error.dot(direction)) > 0.3 * band_mm;
    return past_end ? Vector<N>::Zero() : direction;
  }
};

/// A Wall in the fit's axes. Nothing can pass through the default one.
template <int N>
struct Plane {
  Vector<N> normal = Vector<N>::Zero();
  double level_mm = -kUnlimited;
  /// It stands between these places. An end that moved with the curve would keep it from settling.
  double from = -kUnlimited;
  double to = kUnlimited;

  [[nodiscard]] bool exists() const { return level_mm != -kUnlimited; }
  /// Positive through the wall.
  [[nodiscard]] double depth_mm(const Vector<N>& position) const {
    return level_mm - normal.dot(position);
  }
  [[nodiscard]] bool stands_at(double place) const {
    return exists() && place >= from && place <= to;
  }
  bool operator==(const Plane&) const = default;
};

struct WallProbe : Multiplier {
  double place = 0;
  std::size_t plane = 0;  ///< The one that it was last measured against.
};

/// A wall that starts or ends at a vertex is probed at that vertex's place.
struct WallEnd {
  std::size_t vertex = 0;
  WallProbe probe;
};

/// Spans from `first` up to `past`, or vertices likewise.
struct Range {
  std::size_t first = 0;
  std::size_t past = 0;
};

/// An Anchor in the fit's axes.
template <int N>
struct Pull {
  Vector<N> point;
  double weight = 0;
};

template <int N>
struct FitState {
  double band_mm = 0;
  Vector<N> jerk_limits;     ///< In mm and steps.
  Vector<N> jerk_stiffness;  ///< With which each axis is held to its limit.

  std::vector<double> widths;
  /// For each span, the matrix from its four control points to its four coefficients.
  std::vector<Eigen::Matrix4d> bases;
  std::vector<double> first_weights;  ///< Of a probe that wakes in each span.
  std::vector<double> jerk_factors;   ///< From a span's c3 to its jerk.
  std::vector<double> jerk_holds;     ///< Of each span, as in an Anchor.
  std::vector<Vector<N>> controls;
  std::vector<Spring<N>> springs;
  std::vector<Cubic<N>> spans;          ///< Follow from the controls.
  std::vector<Probe<N>> span_probes;    ///< One for each half of each span.
  std::vector<double> probe_places;     ///< Of those: at the half's start, or where it once bulged.
  std::vector<std::uint8_t> unsettled;  ///< Spans that need another round.

  std::vector<Target<N>> targets;
  std::vector<double> places;  ///< Of the targets on the curve; never falling.
  std::vector<double> clock_places;
  std::vector<std::uint8_t> pinned;  ///< Targets held to their clock places.
  std::vector<Probe<N>> vertex_probes;

  std::size_t wall_kinds = 0;
  std::vector<Plane<N>> planes;        ///< For each edge, one of each kind.
  std::vector<WallProbe> wall_probes;  ///< For each half of each span, one of each kind.
  std::vector<WallEnd> wall_ends;      ///< In order.

  BandedSystem<N> system;  ///< For `relax`, which would otherwise allocate for each range.

  [[nodiscard]] std::size_t span_of(double place) const {
    return planning::span_of(place, spans.size());
  }
  [[nodiscard]] Vector<N> at(double place) const {
    const std::size_t span = span_of(place);
    return spans[span].at(place - static_cast<double>(span));
  }
  [[nodiscard]] Vector<N> jerk(std::size_t span) const {
    return jerk_factors[span] * spans[span].c3;
  }
  /// The vertices placed in these spans, but for the path's two ends.
  [[nodiscard]] Range vertices_in(Range range) const {
    const auto first_from = [&](std::size_t span) {
      const auto found =
          std::lower_bound(places.begin() + 1, places.end() - 1, static_cast<double>(span));
      return static_cast<std::size_t>(found - places.begin());
    };
    return {first_from(range.first), first_from(range.past)};
  }
  [[nodiscard]] std::span<WallEnd> wall_ends_at(Range vertices) {
    return {std::ranges::lower_bound(wall_ends, vertices.first, {}, &WallEnd::vertex),
            std::ranges::lower_bound(wall_ends, vertices.past, {}, &WallEnd::vertex)};
  }
};

enum class Phase : std::uint8_t {
  kSettle,  ///< Multipliers rise and fall towards the optimum.
  kRepair,  ///< Only the certificate matters, so they fall slowly.
};

/// Sets the spans and springs from the control points, and moves all but the three at each end to
/// where the springs balance. Marks the spans whose jerk is over its limit as unsettled.
template <int N>
void smooth(FitState<N>& fit, std::span<const Pull<N>> pulls);

/// One Newton step on the control points that shape only these spans. Marks the spans whose jerk
/// has crossed its limit as unsettled.
template <int N>
void relax(FitState<N>& fit, Range range);

/// Moves each vertex's place in these spans to where the curve is nearest, keeping their order.
template <int N>
void match(FitState<N>& fit, Range range);

/// Pins vertices whose match has collapsed, or with `all` every one outside the band, to their
/// clock places. Says whether it pinned any.
template <int N>
bool pin_folds(FitState<N>& fit, bool all);

/// Measures the probes in these spans, updates their multipliers, and marks unsettled spans.
template <int N>
void reweigh(FitState<N>& fit, Range range, Phase phase);

/// Marks as unsettled exactly those of these spans that it cannot prove to be inside the band and
/// the walls, and moves their probes to any bulge that they missed.
template <int N>
void certify(FitState<N>& fit, Range range);

/// Expands `each(N)` for the numbers of axes that the steps are compiled for.
#define SWARF_FOR_EACH_FIT_SIZE(each) each(3) each(4) each(6) each(9)

}  // namespace swarf::planning
