#include "lookahead/retime/sweeps.h"

#include <cmath>

#include "lookahead/vectors.h"

namespace swarf::planning {
namespace {

constexpr double kLeastFirstSlack = 0.2;

// One sweep over as many lanes of one batch as fit in a Pack.
template <typename Pack, bool IsFirst>
class Sweeper {
 public:
  static constexpr std::size_t kWidth = kLanesOf<Pack>;

  SWARF_INLINE Sweeper(const Sweep& sweep, Batch& batch, const double* x, std::size_t lane)
      : sweep_(sweep),
        batch_(&batch),
        lane_(lane),
        early_(get(batch.early)),
        late_(get(batch.late)) {
    const Pack middle = load(x + lane + 1);
    b_ = {middle + early_ * (load(x + lane) - middle), middle,
          middle + late_ * (load(x + lane + 2) - middle)};
  }

  template <int Own>
  SWARF_INLINE void take_speed(SpeedCap& cap) {
    const Pack w = get(cap.loads[Own]);
    const Pull pull = take(cap.bounds[Own], w * part<Own>(b_));
    part<Own>(diagonal_) += pull.stiffness * w * w;
    part<Own>(force_) -= pull.push * w;
  }

  SWARF_INLINE void take_acceleration(BoundedRow& row) {
    const Triple w = weights(row.weights);
    const Pack value = dot(w, b_);
    const Pull above = take(row.above, value);
    const Pull below = take(row.below, -value);
    add(w, {above.stiffness + below.stiffness, above.push - below.push});
  }

  // L sqrt(b) <= 1 follows from  L <= (3 - b / at) / (2 sqrt(at)).
  SWARF_INLINE void set_tangent() {
    Pack at = get(batch_->tangent_at);
    if (sweep_.moves_tangents) {
      const Pack movable = get(batch_->movable);
      at = movable * (b_.first + b_.second + b_.third) * (1. / 3) + (1 - movable) * at;
      put(batch_->tangent_at, at);
    }
    slope_ = get(batch_->live) / (3 * at);
    for (std::size_t i = 0; i < kWidth; ++i) at[i] = std::sqrt(at[i]);
    gain_ = at * (2. / 3);
  }

  // `Own` is the coefficient of b that the row's tangent term multiplies.
  template <int Own>
  SWARF_INLINE void take_jerk(BoundedRow& row) {
    const Triple given = weights(row.weights);
    const Triple w{gain_ * given.first, gain_ * given.second, gain_ * given.third};
    const Pack value = dot(w, b_);
    const Pack tangent = slope_ * part<Own>(b_);
    const Pull above = take(row.above, tangent + value);
    const Pull below = take(row.below, tangent - value);
    add(w, {above.stiffness + below.stiffness, above.push - below.push});

    const Pack cross = slope_ * (above.stiffness - below.stiffness);
    const Pack square = slope_ * slope_ * (above.stiffness + below.stiffness);
    part<Own>(diagonal_) += 2 * cross * part<Own>(w) + square;
    part<(Own + 1) % 3>(opposite_) += cross * part<(Own + 2) % 3>(w);
    part<(Own + 2) % 3>(opposite_) += cross * part<(Own + 1) % 3>(w);
    part<Own>(force_) -= slope_ * (above.push + below.push);
  }

  // Carries the terms from the Bernstein coefficients over to the three x.
  SWARF_INLINE void finish() {
    put(batch_->gap, gap_);
    put(batch_->worst, -least_room_);
    const Triple middle{1 - early_, Pack{} + 1, 1 - late_};
    const Triple by_middle{dot(middle, {diagonal_.first, opposite_.third, opposite_.second}),
                           dot(middle, {opposite_.third, diagonal_.second, opposite_.first}),
                           dot(middle, {opposite_.second, opposite_.first, diagonal_.third})};
    NewtonTerms& terms = batch_->terms;
    put(terms.h00, early_ * early_ * diagonal_.first);
    put(terms.h01, early_ * by_middle.first);
    put(terms.h02, early_ * late_ * opposite_.second);
    put(terms.h11, dot(middle, by_middle));
    put(terms.h12, late_ * by_middle.third);
    put(terms.h22, late_ * late_ * diagonal_.third);
    put(terms.force[0], early_ * force_.first);
    put(terms.force[1], dot(middle, force_));
    put(terms.force[2], late_ * force_.third);
  }

 private:
  struct Triple {
    Pack first{}, second{}, third{};
  };
  struct Pull {
    Pack stiffness{}, push{};
  };

  template <int Index, typename AnyTriple>
  SWARF_INLINE static auto& part(AnyTriple& triple) {
    if (Index == 0) return triple.first;
    return Index == 1 ? triple.second : triple.third;
  }
  SWARF_INLINE static Pack dot(const Triple& a, const Triple& b) {
    return a.first * b.first + a.second * b.second + a.third * b.third;
  }
  SWARF_INLINE static Pack larger(const Pack& a, const Pack& b) { return a > b ? a : b; }
  SWARF_INLINE static Pack smaller(const Pack& a, const Pack& b) { return a < b ? a : b; }
  SWARF_INLINE static Pack load(const double* values) { return load_pack<Pack>(values); }
  [[nodiscard]] SWARF_INLINE Pack get(const Lanes& lanes) const {
    return load(lanes.data() + lane_);
  }
  SWARF_INLINE void put(Lanes& lanes, const Pack& pack) const {
    store_pack(lanes.data() + lane_, pack);
  }
  [[nodiscard]] SWARF_INLINE Triple weights(const Row& row) const {
    return {get(row[0]), get(row[1]), get(row[2])};
  }

  // One bound,  value <= 1.
  SWARF_INLINE Pull take(Bound& bound, const Pack& value) {
    const Pack room = 1 - value;
    Pack slack = larger(larger(room, -room), Pack{} + kLeastFirstSlack);
    Pack inverse{};
    Pack dual{};
    if constexpr (IsFirst) {
      inverse = 1 / slack;
      dual = sweep_.step_barrier * inverse;
    } else {
      const Pack last_slack = get(bound.slack);
      const Pack last_dual = get(bound.dual);
      slack = larger(room, sweep_.bounds.least_slack * last_slack);
      const Pack both = 1 / (slack * last_slack);  // Two inverses for one division.
      inverse = both * last_slack;
      dual = (sweep_.step_barrier + last_dual * (last_slack - room)) * (both * slack);
      dual = smaller(larger(dual, sweep_.bounds.least_dual * last_dual),
                     sweep_.bounds.most_dual * last_dual);
    }
    put(bound.slack, slack);
    put(bound.dual, dual);
    least_room_ = smaller(room, least_room_);
    gap_ += slack * dual;
    const Pack stiffness = dual * inverse;
    return {stiffness, sweep_.barrier * inverse + stiffness * (slack - room)};
  }

  SWARF_INLINE void add(const Triple& w, const Pull& pull) {
    const Pack first = pull.stiffness * w.first;
    const Pack second = pull.stiffness * w.second;
    diagonal_.first += first * w.first;
    diagonal_.second += second * w.second;
    diagonal_.third += pull.stiffness * w.third * w.third;
    opposite_.first += second * w.third;
    opposite_.second += first * w.third;
    opposite_.third += first * w.second;
    force_.first -= pull.push * w.first;
    force_.second -= pull.push * w.second;
    force_.third -= pull.push * w.third;
  }

  Sweep sweep_;
  Batch* batch_;
  std::size_t lane_;
  Pack early_;
  Pack late_;
  Triple b_;
  Pack gain_{};
  Pack slope_{};

  Triple diagonal_;  // Of the Hessian by B.
  Triple opposite_;  // Its entry that couples the other two.
  Triple force_;
  Pack gap_{};
  Pack least_room_{};
};

template <typename Pack, bool IsFirst>
SWARF_INLINE void sweep_batches(const Sweep& sweep, std::vector<Batch>& batches, Rows& rows) {
  SpeedCap* speed = rows.speed.data();
  BoundedRow* const acceleration = rows.acceleration.data();
  BoundedRow* const jerk = rows.jerk.data();
  const double* x = sweep.x;
  std::array<std::size_t, 2> first{};
  for (Batch& batch : batches) {
    const std::array past{batch.past_acceleration, batch.past_jerk};
    for (std::size_t lane = 0; lane < kLanes; lane += Sweeper<Pack, IsFirst>::kWidth) {
      Sweeper<Pack, IsFirst> sweeper(sweep, batch, x, lane);
      sweeper.template take_speed<0>(*speed);
      sweeper.template take_speed<1>(*speed);
      sweeper.template take_speed<2>(*speed);
      for (std::size_t r = first[0]; r < past[0]; ++r) sweeper.take_acceleration(acceleration[r]);
      sweeper.set_tangent();
      for (std::size_t r = first[1]; r < past[1]; r += 3) {
        sweeper.template take_jerk<0>(jerk[r]);
        sweeper.template take_jerk<1>(jerk[r + 1]);
        sweeper.template take_jerk<2>(jerk[r + 2]);
      }
      sweeper.finish();
    }
    first = past;
    x += kLanes;
    ++speed;
  }
}

struct SweepKernel {
  static constexpr std::size_t kMostLanes = kLanes;

  template <typename Pack>
  SWARF_INLINE static void run(const Sweep* sweep, std::vector<Batch>* batches, Rows* rows) {
    if (sweep->is_first) {
      sweep_batches<Pack, true>(*sweep, *batches, *rows);
    } else {
      sweep_batches<Pack, false>(*sweep, *batches, *rows);
    }
  }
};

}  // namespace

void run_sweep(const Sweep& sweep, std::vector<Batch>& batches, Rows& rows) {
  run_in_vectors<SweepKernel>(&sweep, &batches, &rows);
}

}  // namespace swarf::planning
