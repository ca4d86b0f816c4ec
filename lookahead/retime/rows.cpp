#include "lookahead/retime/rows.h"

#include <cmath>

namespace swarf::planning {
namespace {

// One number for each span of a batch.
using Values = Eigen::Array<double, kLanes, 1>;
// Bernstein coefficients.
using Quartic = std::array<Values, 5>;
using Weights = std::array<Values, 3>;

class BatchView {
 public:
  BatchView(std::span<const Span> spans, std::size_t first)
      : spans_(spans.subspan(first, std::min(kLanes, spans.size() - first))) {}

  [[nodiscard]] std::span<const Span> spans() const { return spans_; }
  template <typename Read>
  [[nodiscard]] Values gather(const Read& read) const {
    Values values = Values::Zero();
    for (std::size_t i = 0; i < spans_.size(); ++i) values.data()[i] = read(spans_[i]);
    return values;
  }

 private:
  std::span<const Span> spans_;
};

// The Bernstein coefficients of one axis's derivatives by the span's own fraction.
struct Derivatives {
  std::array<Values, 3> first;
  std::array<Values, 2> second;
  Values third;
};

Derivatives differentiate(const BatchView& batch, std::size_t axis) {
  const Values c1 = batch.gather([&](const Span& span) { return span.cubic.c1[axis]; });
  const Values c2 = batch.gather([&](const Span& span) { return span.cubic.c2[axis]; });
  const Values c3 = batch.gather([&](const Span& span) { return span.cubic.c3[axis]; });
  return {{c1, c1 + c2, c1 + 2 * c2 + 3 * c3}, {2 * c2, 2 * c2 + 6 * c3}, 6 * c3};
}

Quartic square(const std::array<Values, 3>& q) {
  return {q[0] * q[0], q[0] * q[1], (q[0] * q[2] + 2 * q[1] * q[1]) * (1. / 3), q[1] * q[2],
          q[2] * q[2]};
}

Row scaled_row(const Weights& weights, const Values& scale) {
  Row row;
  for (std::size_t m = 0; m < 3; ++m) Values::Map(row[m].data()) = weights[m] * scale;
  return row;
}

// The most that |row . B| can be in any lane, for B from 0 to 1.
double reach(const Row& row) {
  const auto [w0, w1, w2] = std::array{Values::Map(row[0].data()), Values::Map(row[1].data()),
                                       Values::Map(row[2].data())};
  return ((w0 + w1 + w2).abs() + w0.abs() + w1.abs() + w2.abs()).maxCoeff() / 2;
}

// The first three Bernstein coefficients of  q'' b + q' b' / 2.
void add_acceleration(Rows& rows, const Derivatives& q, const Values& first_scale,
                      const Values& scale) {
  const auto& [d0, d1, d2] = q.first;
  const auto& [e0, e1] = q.second;
  for (const Row& row : {scaled_row({e0 - d0, d0, Values::Zero()}, first_scale),
                         scaled_row({e1 - 2 * d1, 2 * (e0 + d1) - d0, d0}, scale * (1. / 3)),
                         scaled_row({-d2, 2 * (e1 - d1) + d2, e0 + 2 * d1}, scale * (1. / 3))}) {
    if (!(reach(row) * kMostSquaredRate <= 1)) rows.acceleration.emplace_back(row);
  }
}

// The Bernstein coefficients of  q''' b + 3 q'' b' / 2 + q' b'' / 2.
void add_jerk(Rows& rows, const Derivatives& q, const Values& scale) {
  const auto& [d0, d1, d2] = q.first;
  const auto& [e0, e1] = q.second;
  const std::array<Row, 3> quadratic{
      scaled_row({q.third - 3 * e0 + d0, 3 * e0 - 2 * d0, d0}, scale),
      scaled_row({d1 - 1.5 * e1, q.third + 1.5 * (e1 - e0) - 2 * d1, d1 + 1.5 * e0}, scale),
      scaled_row({d2, -3 * e1 - 2 * d2, q.third + 3 * e1 + d2}, scale)};
  const auto is_harmless = [](const Row& row) {
    return reach(row) * kMostSquaredRate * std::sqrt(kMostSquaredRate) <= 1;
  };
  if (std::ranges::all_of(quadratic, is_harmless)) return;
  for (const Row& row : quadratic) rows.jerk.emplace_back(row);
}

// `load` bounds every squared speed over its squared limit, at b = 1. The cap is a quadratic near
// 1 / load, lowered until no Bernstein coefficient of  load cap  is over 1.
void add_speed(Rows& rows, const Quartic& load, const Values& live) {
  const auto most_rate = [](const Values& at) -> Values {
    return at.max(1 / kMostSquaredRate).inverse();
  };
  const Values first = most_rate(load[0]);
  const Values last = most_rate(load[4]);
  const Values halfway =
      most_rate((load[0] + load[4] + 4 * (load[1] + load[3]) + 6 * load[2]) / 16);
  const Values middle = (2 * halfway - (first + last) / 2).max(halfway / 2).min(kMostSquaredRate);
  const Values over =
      ((2 * load[1] * first + load[0] * middle) * (1. / 3))
          .max((6 * load[2] * first + 8 * load[1] * middle + load[0] * last) * (1. / 15))
          .max((load[3] * first + 3 * load[2] * middle + load[1] * last) * (1. / 5))
          .max((load[4] * first + 8 * load[3] * middle + 6 * load[2] * last) * (1. / 15))
          .max((load[4] * middle + 2 * load[3] * last) * (1. / 3))
          .max(1);
  rows.speed.emplace_back(
      scaled_row({first.inverse(), middle.inverse(), last.inverse()}, over * live));
}

void raise(Quartic& load, const Quartic& squared_speed, const Values& inverse_limit) {
  for (std::size_t i = 0; i < load.size(); ++i) {
    load[i] = load[i].max(squared_speed[i] * inverse_limit.square());
  }
}

}  // namespace

void add_rows(std::span<const Span> spans, std::size_t first, const Limits& limits, Rows& rows) {
  const BatchView batch(spans, first);
  const Values per_s = batch.gather([](const Span& span) { return 1 / span.width_s; });
  const Values per_share =
      batch.gather([](const Span& span) { return 1 / span.acceleration_share; });
  Values per_first_share = per_share;
  per_first_share.tail<kLanes - 1>() =
      per_share.tail<kLanes - 1>().max(per_share.head<kLanes - 1>());
  if (first > 0)
    per_first_share[0] = std::max(per_share[0], 1 / spans[first - 1].acceleration_share);

  Quartic load;
  std::array<Quartic, FeedCap::kGroupCount> group_speeds;
  for (std::size_t i = 0; i < load.size(); ++i) {
    load[i] = batch.gather([&](const Span& span) { return span.tip_load.data()[i]; });
    for (Quartic& speed : group_speeds) speed[i].setZero();
  }
  Coordinates motion = Coordinates::Zero();
  for (const Span& span : batch.spans()) {
    motion += span.cubic.c1.cwiseAbs() + span.cubic.c2.cwiseAbs() + span.cubic.c3.cwiseAbs();
  }
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (motion[axis] == 0) continue;
    const Derivatives q = differentiate(batch, axis);
    const Values per_acceleration = per_s.square() * (1 / limits[axis].acceleration);
    add_acceleration(rows, q, per_acceleration * per_first_share, per_acceleration * per_share);
    add_jerk(rows, q, per_s.cube() * (1 / limits[axis].jerk));
    const Quartic speed = square(q.first);
    raise(load, speed, per_s * (1 / limits[axis].velocity));
    for (std::size_t i = 0; i < speed.size(); ++i) {
      group_speeds[axis / 3][i] += speed[i];
      group_speeds[FeedCap::kAll][i] += speed[i];
    }
  }
  for (std::size_t group = 0; group < group_speeds.size(); ++group) {
    const auto is_capped = [&](const Span& span) { return span.feeds[group] != kUnlimited; };
    if (std::ranges::none_of(batch.spans(), is_capped)) continue;
    raise(load, group_speeds[group],
          per_s * batch.gather([&](const Span& span) { return 1 / span.feeds[group]; }));
  }
  add_speed(rows, load, batch.gather([](const Span&) { return 1.0; }));
}

}  // namespace swarf::planning
