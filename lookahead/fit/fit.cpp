#include "lookahead/fit/fit.h"

#include <cmath>

#include "lookahead/fit/state.h"

namespace swarf::planning {
namespace {

constexpr int kSettleRounds = 14;
constexpr int kRepairRounds = 50;
constexpr int kFirstPinRound = 3;
// After this many rounds of repair, no vertex outside the band is trusted to find its own place.
constexpr int kPatientRepairRounds = 5;
// A probe's pull has faded this many spans away.
constexpr std::size_t kReachSpans = 8;
// The stiffness against jerk over the limit, where a step at that limit moves by the tolerance.
// More gains a little time, but lets equal corners come out unequal.
constexpr double kJerkHold = 1.4;
constexpr double kMostJerkStiffness = 600;

// Packs the axes that move into N numbers, relative to the window's start.
template <int N>
class Packing {
 public:
  Packing(AxisSet axes, const Coordinates& origin) : origin_(origin) {
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      if (axes[axis]) axes_[count_++] = static_cast<Eigen::Index>(axis);
    }
  }
  [[nodiscard]] Vector<N> vector(const Coordinates& full) const {
    Vector<N> packed = Vector<N>::Zero();
    for (int i = 0; i < count_; ++i) packed[i] = full[axes_[i]];
    return packed;
  }
  [[nodiscard]] Vector<N> point(const Coordinates& full) const { return vector(full - origin_); }
  [[nodiscard]] double level(const Wall& wall) const {
    return wall.normal.dot(wall.point - origin_);
  }
  [[nodiscard]] Cubic<kAxisCount> unpack(const Cubic<N>& cubic) const {
    return {origin_ + spread(cubic.c0), spread(cubic.c1), spread(cubic.c2), spread(cubic.c3)};
  }

 private:
  [[nodiscard]] Coordinates spread(const Vector<N>& packed) const {
    Coordinates full = Coordinates::Zero();
    for (int i = 0; i < count_; ++i) full[axes_[i]] = packed[i];
    return full;
  }

  Coordinates origin_;
  std::array<Eigen::Index, kAxisCount> axes_{};
  int count_ = 0;
};

// From a clamped B-spline's four control points to a span's coefficients, by way of its Bezier
// points. Spans beyond the ends have no width.
Eigen::Matrix4d span_basis(const std::vector<double>& widths, std::size_t span) {
  std::array<double, 5> h{};  // The widths of the spans from two before to two after.
  for (std::size_t i = 0; i < h.size(); ++i) {
    if (span + i >= 2 && span + i - 2 < widths.size()) h[i] = widths[span + i - 2];
  }
  using Row = Eigen::RowVector4d;
  const double before = h[2] / (h[0] + h[1] + h[2]);
  const double early = h[1] / (h[1] + h[2] + h[3]);
  const double late = h[3] / (h[1] + h[2] + h[3]);
  const double after = h[2] / (h[2] + h[3] + h[4]);
  const Row b1(0, 1 - early, early, 0);
  const Row b2(0, late, 1 - late, 0);
  const Row b0 = (h[2] * Row(before, 1 - before, 0, 0) + h[1] * b1) / (h[1] + h[2]);
  const Row b3 = (h[3] * b2 + h[2] * Row(0, 0, 1 - after, after)) / (h[2] + h[3]);
  Eigen::Matrix4d basis;
  basis.row(0) = b0;
  basis.row(1) = 3 * (b1 - b0);
  basis.row(2) = 3 * (b0 - 2 * b1 + b2);
  basis.row(3) = b3 - b0 + 3 * (b1 - b2);
  return basis;
}

template <int N>
void set_jerk_limits(FitState<N>& fit, const Packing<N>& packing, const Scales& scales) {
  Coordinates limits;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    limits[axis] = scales.limits[axis].jerk * scales.step_s * scales.step_s * scales.step_s;
  }
  fit.jerk_limits = packing.vector(limits);
  fit.jerk_stiffness =
      (kJerkHold * scales.tolerance_mm / fit.jerk_limits.array()).min(kMostJerkStiffness);
}

template <int N>
void set_targets(FitState<N>& fit, const Packing<N>& packing, Polyline path, const Knots& knots) {
  fit.targets.resize(path.size());
  for (std::size_t k = 0; k < path.size(); ++k) {
    Target<N>& target = fit.targets[k];
    target.point = packing.point(path[k].point);
    if (k + 1 == path.size()) break;
    const Vector<N> step = packing.vector(path[k + 1].point - path[k].point);
    target.length_mm = path[k + 1].length_mm;
    target.direction = step / target.length_mm;
  }
  fit.places = fit.clock_places = knots.vertex_places;
  fit.pinned.assign(path.size(), 0);
  fit.vertex_probes.assign(path.size(), {});
}

template <int N>
void set_spline(FitState<N>& fit, const Packing<N>& packing, const Guide& guide,
                const CurveStart& start, double step_s) {
  const Knots& knots = guide.knots;
  const std::size_t count = knots.widths.size();
  fit.widths = knots.widths;
  fit.bases.resize(count);
  fit.first_weights.resize(count);
  fit.jerk_factors.resize(count);
  fit.jerk_holds.resize(count);
  for (std::size_t span = 0; span < count; ++span) {
    fit.bases[span] = span_basis(knots.widths, span);
    const Anchor& early = guide.anchors[2 * span];
    const Anchor& late = guide.anchors[2 * span + 1];
    fit.first_weights[span] = std::min(early.pull, late.pull) * knots.widths[span];
    fit.jerk_factors[span] = 6 / (fit.widths[span] * fit.widths[span] * fit.widths[span]);
    fit.jerk_holds[span] = (early.jerk_hold + late.jerk_hold) / 2;
  }
  std::vector<Pull<N>> pulls(guide.anchors.size());
  for (std::size_t i = 0; i < pulls.size(); ++i) {
    pulls[i] = {packing.point(guide.anchors[i].point), guide.anchors[i].pull};
  }
  fit.span_probes.assign(2 * count, {});
  for (std::size_t i = 0; i < 2 * count; ++i)
    fit.probe_places.push_back(static_cast<double>(i) / 2);
  fit.unsettled.assign(count, 0);

  // Three control points at each end fix the position, slope and bend there.
  fit.controls.assign(count + 3, fit.targets.back().point);
  const double first_s = knots.widths[0] * step_s;
  const double both_s = first_s + knots.widths[1] * step_s;
  const Vector<N> slope = packing.vector(start.slope);
  fit.controls[0] = Vector<N>::Zero();
  fit.controls[1] = slope * (first_s / 3);
  fit.controls[2] =
      fit.controls[1] + (slope / 3 + packing.vector(start.bend) * (first_s / 6)) * both_s;
  for (std::size_t point = 3; point < count; ++point)
    fit.controls[point] = pulls[2 * (point - 1)].point;
  smooth<N>(fit, pulls);
}

template <int N>
void set_walls(FitState<N>& fit, const Packing<N>& packing, std::span<const Wall> walls) {
  if (walls.empty()) return;
  const std::size_t kinds = fit.wall_kinds = std::ranges::max(walls, {}, &Wall::kind).kind + 1U;
  const std::size_t edges = fit.targets.size() - 1;
  fit.planes.resize(edges * kinds);
  for (const Wall& wall : walls) {
    // In half spans, where the probes are.
    const auto halves = [&](double along_mm) {
      const double start = fit.clock_places[wall.edge];
      const double share = along_mm / fit.targets[wall.edge].length_mm;
      return 2 * (start + share * (fit.clock_places[wall.edge + 1] - start));
    };
    Plane<N>& plane = fit.planes[wall.edge * kinds + wall.kind];
    plane = {packing.vector(wall.normal), packing.level(wall)};
    if (wall.from_mm > 0) plane.from = std::ceil(halves(wall.from_mm)) / 2;
    if (wall.to_mm < fit.targets[wall.edge].length_mm)
      plane.to = std::floor(halves(wall.to_mm)) / 2;
  }
  fit.wall_probes.resize(fit.probe_places.size() * kinds);
  for (std::size_t i = 0; i < fit.wall_probes.size(); ++i) {
    fit.wall_probes[i].place = fit.probe_places[i / kinds];
  }
  for (std::size_t after = kinds; after < fit.planes.size(); ++after) {
    if (fit.planes[after] == fit.planes[after - kinds]) continue;
    for (const std::size_t plane : {after - kinds, after}) {
      if (fit.planes[plane].exists()) fit.wall_ends.push_back({after / kinds, {{}, 0, plane}});
    }
  }
}

// The unsettled spans and their surroundings. Takes the marks off.
std::vector<Range> take_unsettled(std::vector<std::uint8_t>& unsettled) {
  std::vector<Range> ranges;
  for (std::size_t span = 0; span < unsettled.size(); ++span) {
    if (unsettled[span] == 0) continue;
    unsettled[span] = 0;
    const Range around{span - std::min(span, kReachSpans),
                       std::min(span + kReachSpans + 1, unsettled.size())};
    if (ranges.empty() || around.first > ranges.back().past) ranges.push_back(around);
    ranges.back().past = around.past;
  }
  return ranges;
}

// Improves the unsettled parts once, and says whether there were any.
template <int N>
bool run_round(FitState<N>& fit, int round, Phase phase) {
  const Range whole{0, fit.spans.size()};
  if (round >= kFirstPinRound && round % 2 == 1 &&
      pin_folds(fit, round > kSettleRounds + kPatientRepairRounds)) {
    match(fit, whole);
    reweigh(fit, whole, Phase::kSettle);
  }
  const std::vector<Range> ranges = take_unsettled(fit.unsettled);
  for (const Range& range : ranges) {
    relax(fit, range);
    match(fit, range);
    reweigh(fit, range, phase);
    if (phase == Phase::kRepair) certify(fit, range);
  }
  return !ranges.empty();
}

template <int N>
Curve fit_axes(Polyline path, const Guide& guide, const CurveStart& start, const Scales& scales,
               AxisSet axes) {
  const Packing<N> packing(axes, start.position);
  FitState<N> fit;
  fit.band_mm = scales.band_mm;
  set_jerk_limits(fit, packing, scales);
  set_targets(fit, packing, path, guide.knots);
  set_spline(fit, packing, guide, start, scales.step_s);
  set_walls(fit, packing, guide.walls);

  const Range whole{0, fit.spans.size()};
  match(fit, whole);
  reweigh(fit, whole, Phase::kSettle);
  int round = 1;
  while (round <= kSettleRounds && run_round(fit, round, Phase::kSettle)) ++round;
  certify(fit, whole);
  round = kSettleRounds + 1;
  const int last_round = round + kRepairRounds;
  while (round < last_round && run_round(fit, round, Phase::kRepair)) ++round;
  // The promise rests on this one pass over the finished curve, not on the bookkeeping above.
  if (round > kSettleRounds + 1) certify(fit, whole);

  Curve curve;
  curve.spans.reserve(fit.spans.size());
  for (const Cubic<N>& span : fit.spans) curve.spans.push_back(packing.unpack(span));
  curve.vertex_places = std::move(fit.places);
  if (const auto failed = std::ranges::find(fit.unsettled, 1); failed != fit.unsettled.end()) {
    curve.failed_span = static_cast<std::size_t>(failed - fit.unsettled.begin());
  }
  return curve;
}

}  // namespace

Curve fit_curve(Polyline path, const Guide& guide, const CurveStart& start, const Scales& scales) {
  AxisSet axes = moving_axes(start.slope) | moving_axes(start.bend);
  for (const Vertex& vertex : path) axes |= moving_axes(vertex.point - start.position);
  if (axes.count() <= 3) return fit_axes<3>(path, guide, start, scales, axes);
  if (axes.count() <= 4) return fit_axes<4>(path, guide, start, scales, axes);
  if (axes.count() <= 6) return fit_axes<6>(path, guide, start, scales, axes);
  return fit_axes<9>(path, guide, start, scales, axes);
}

}  // namespace swarf::planning
