// The forces on the control points, and the moves that balance them.
#include "lookahead/fit/banded_system.h"
#include "lookahead/fit/state.h"

namespace swarf::planning {
namespace {

// Under this excess a probe's force is spread as if it were here, so that it stays finite.
constexpr double kLeastExcess = 0.7;
// A corner's ripple dies away without end. Cut off here, it leaves an axis that stands still
// exactly still, and never reaches the slow subnormal numbers.
constexpr double kLeastMoveMm = 1e-13;
// A span is settled while the pull on its jerk is right to this share of the limit.
constexpr double kSettledJerk = 0.05;

// How much each of a span's four control points counts at a fraction of it.
inline Eigen::Vector4d influence(const Eigen::Matrix4d& basis, double f) {
  return basis.row(0) + f * (basis.row(1) + f * (basis.row(2) + f * basis.row(3)));
}

template <int N>
inline void update_span(FitState<N>& fit, std::size_t span) {
  // Differences keep an axis that stands still exactly still.
  const Vector<N>& origin = fit.controls[span + 1];
  const Vector<N> before = fit.controls[span] - origin;
  const Vector<N> next = fit.controls[span + 2] - origin;
  const Vector<N> last = fit.controls[span + 3] - origin;
  const Eigen::Matrix4d& basis = fit.bases[span];
  const auto coefficient = [&](int power) -> Vector<N> {
    return basis(power, 0) * before + basis(power, 2) * next + basis(power, 3) * last;
  };
  fit.spans[span] = {origin + coefficient(0), coefficient(1), coefficient(2), coefficient(3)};
}

// Updates a span after a step that pulled on the axes whose jerk, `before`, was over the limit.
// If those are no longer the ones that are over it, the span needs another round.
template <int N>
inline void update_span_after_step(FitState<N>& fit, std::size_t span, const Vector<N>& before) {
  update_span(fit, span);
  if (fit.jerk_holds[span] == 0) return;
  const Vector<N> after = fit.jerk(span);
  const auto limits = fit.jerk_limits.array();
  if ((before.array().abs().max(after.array().abs()) - limits).maxCoeff() <= 0) return;
  for (int axis = 0; axis < N; ++axis) {
    const double limit = limits[axis];
    const double aim =
        std::abs(before[axis]) > limit ? std::copysign(limit, before[axis]) : after[axis];
    if (std::abs(std::clamp(after[axis], -limit, limit) - aim) > kSettledJerk * limit) {
      fit.unsettled[span] = 1;
    }
  }
}

// Moves a control point other than the three at each end, and updates the springs that it loads.
template <int N>
void move_control(FitState<N>& fit, std::size_t point, Vector<N> move) {
  if (move.cwiseAbs().minCoeff() < kLeastMoveMm) {
    move = (move.array().abs() < kLeastMoveMm).select(0.0, move);
  }
  fit.controls[point] += move;
  Spring<N>* springs = &fit.springs[point];
  springs->force -= springs->stiffness[0] * move;
  for (int apart = 1; apart < 4; ++apart) {
    springs[apart].force -= springs->stiffness[apart] * move;
    springs[-apart].force -= springs[-apart].stiffness[apart] * move;
  }
}

// Adds  weight (shares . controls - aim)² / 2,  where the difference is `error` now.
template <int N>
void add_spring(Spring<N>* springs, const Eigen::Vector4d& shares, double weight,
                const Vector<N>& error) {
  for (int i = 0; i < 4; ++i) {
    const double weighted = weight * shares[i];
    springs[i].force -= weighted * error;
    for (int j = i; j < 4; ++j) springs[i].stiffness[j - i] += weighted * shares[j];
  }
}

// Without probes the axes are not coupled, and share one factorisation.
template <int N>
void balance_springs(FitState<N>& fit) {
  std::vector<Spring<N>> rows = fit.springs;
  const std::size_t past = rows.size() - 3;
  for (std::size_t point = 3; point < past; ++point) {
    const Spring<N> row = rows[point];
    const double inverse = 1 / row.stiffness[0];
    for (int below = 1; below < 4; ++below) {
      const double factor = rows[point].stiffness[below] *= inverse;
      for (int column = below; column < 4; ++column) {
        rows[point + below].stiffness[column - below] -= factor * row.stiffness[column];
      }
      rows[point + below].force -= factor * row.force;
    }
    rows[point].force *= inverse;
  }
  for (std::size_t point = past; point < rows.size(); ++point) rows[point].force.setZero();
  for (std::size_t point = past; point-- > 3;) {
    for (int below = 3; below > 0; --below) {
      rows[point].force -= rows[point].stiffness[below] * rows[point + below].force;
    }
    move_control(fit, point, rows[point].force);
  }
}

// A probe pulls the curve back like a spring. Along its error it is much stiffer, so that the step
// lands near the aim, and the force that it took there is the next multiplier.
struct Stiffness {
  double spring;
  double radial;
};

inline Stiffness stiffness_of(const Multiplier& probe) {
  const double gain = probe.gain();
  const double weight = probe.weight / std::max(probe.excess, kLeastExcess);
  return {weight * std::max(gain, kLeastGain),
          gain > kLeastGain ? (kProbeStiffness - 1) * weight : 0};
}

// The Newton system of a range of spans.
template <int N>
class Relaxation {
 public:
  Relaxation(FitState<N>& fit, Range range)
      : fit_(&fit), first_(range.first), system_(&fit.system) {
    system_->start(std::span(fit.springs).subspan(first_, range.past - first_ + 3));
  }

  void add(const Probe<N>& probe, double place) {
    const auto [spring, radial] = stiffness_of(probe);
    const Vector<N> across = probe.error - probe.slide * probe.slide.dot(probe.error);
    Block hessian = spring * (Block::Identity() - probe.slide * probe.slide.transpose());
    if (radial > 0) hessian += (radial / probe.error.squaredNorm()) * across * across.transpose();
    add(place, -spring * across, hessian);
  }

  void add(const WallProbe& probe, const Vector<N>& slide) {
    const auto [spring, radial] = stiffness_of(probe);
    const Vector<N>& normal = fit_->planes[probe.plane].normal;
    const Vector<N> across = normal - slide * slide.dot(normal);
    add(probe.place, (spring * std::max(probe.excess, 0.0) * kWallBandMm) * across,
        (spring + radial) * across * across.transpose());
  }

  // Pulls each axis back to its jerk limit. That flattens the peaks, for which the retiming would
  // have to slow down.
  void add_jerk(std::size_t span) {
    if (fit_->jerk_holds[span] == 0) return;
    const double weight = fit_->jerk_holds[span] * fit_->widths[span];
    const double factor = fit_->jerk_factors[span];
    for (int axis = 0; axis < N; ++axis) {
      const double jerk = factor * fit_->spans[span].c3[axis];
      const double over = std::abs(jerk) - fit_->jerk_limits[axis];
      if (!(over > 0)) continue;
      const double stiffness = fit_->jerk_stiffness[axis] * weight;
      system_->add_to_axis(span - first_, axis, factor * fit_->bases[span].row(3), stiffness,
                           -stiffness * std::copysign(over, jerk));
    }
  }

  void solve() { system_->solve(); }
  [[nodiscard]] Vector<N> move(std::size_t point) const {
    return system_->solution(point - first_);
  }

 private:
  using Block = Eigen::Matrix<double, N, N>;

  void add(double place, const Vector<N>& force, const Block& hessian) {
    const std::size_t span = fit_->span_of(place);
    const Eigen::Vector4d shares = influence(fit_->bases[span], place - static_cast<double>(span));
    system_->add(span - first_, shares, hessian, force);
  }

  const FitState<N>* fit_;
  std::size_t first_;
  BandedSystem<N>* system_;
};

}  // namespace

template <int N>
void smooth(FitState<N>& fit, std::span<const Pull<N>> pulls) {
  fit.spans.resize(fit.widths.size());
  fit.springs.assign(fit.controls.size(), {});
  for (std::size_t span = 0; span < fit.spans.size(); ++span) {
    update_span(fit, span);
    const double width = fit.widths[span];
    const Cubic<N>& cubic = fit.spans[span];
    // The third derivative by u is 6 c3 / width³, and it lasts for the width.
    const double stiffness = 36 / (width * width * width * width * width);
    add_spring<N>(&fit.springs[span], fit.bases[span].row(3), stiffness, cubic.c3);
    for (std::size_t half = 0; half < 2; ++half) {
      const double f = kAnchorFractions[half];
      const Pull<N>& pull = pulls[2 * span + half];
      add_spring<N>(&fit.springs[span], influence(fit.bases[span], f), pull.weight * width / 2,
                    cubic.at(f) - pull.point);
    }
  }
  balance_springs(fit);
  for (std::size_t span = 0; span < fit.spans.size(); ++span) {
    update_span_after_step<N>(fit, span, Vector<N>::Zero());
  }
}

template <int N>
void relax(FitState<N>& fit, Range range) {
  Relaxation<N> system(fit, range);
  for (std::size_t half = 2 * range.first; half < 2 * range.past; ++half) {
    if (fit.span_probes[half].pulls()) system.add(fit.span_probes[half], fit.probe_places[half]);
  }
  for (std::size_t span = range.first; span < range.past; ++span) system.add_jerk(span);
  const Range vertices = fit.vertices_in(range);
  for (std::size_t k = vertices.first; k < vertices.past; ++k) {
    if (fit.vertex_probes[k].pulls()) system.add(fit.vertex_probes[k], fit.places[k]);
  }
  const std::size_t per_span = 2 * fit.wall_kinds;
  for (std::size_t i = per_span * range.first; i < per_span * range.past; ++i) {
    if (fit.wall_probes[i].pulls()) system.add(fit.wall_probes[i], Vector<N>::Zero());
  }
  for (WallEnd& end : fit.wall_ends_at(vertices)) {
    end.probe.place = fit.places[end.vertex];
    if (end.probe.pulls()) system.add(end.probe, fit.vertex_probes[end.vertex].slide);
  }

  system.solve();
  for (std::size_t point = range.first + 3; point < range.past; ++point) {
    move_control(fit, point, system.move(point));
  }
  for (std::size_t span = range.first; span < range.past; ++span) {
    update_span_after_step<N>(fit, span, fit.jerk(span));
  }
}

#define SWARF_INSTANTIATE(N)                                      \
  template void smooth(FitState<N>&, std::span<const Pull<(N)>>); \
  template void relax(FitState<N>&, Range);
SWARF_FOR_EACH_FIT_SIZE(SWARF_INSTANTIATE)
#undef SWARF_INSTANTIATE

}  // namespace swarf::planning
