// The limits on one span, as linear rows.
//
// With b = (du/dt)² and ' for d/du, an axis q has
//     v² = q'² b      a = q'' b + q' b' / 2      j = sqrt(b) (q''' b + 3 q'' b' / 2 + q' b'' / 2).
// On a span b is a quadratic with Bernstein coefficients B. Then v², a and j / sqrt(b) are
// polynomials whose own Bernstein coefficients are linear in B, and a polynomial never leaves the
// range of those. So a few rows bound the whole span, not just some points of it.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "lookahead/fit/cubic.h"
#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

/// Real time runs at most twice as fast as the clock.
inline constexpr double kMostSquaredRate = 4;

/// A span of the fitted curve with what limits it.
struct Span {
  Cubic<kAxisCount> cubic;
  double width_s = 0;  ///< In nominal time.
  /// The lowest feed of the edges that it follows, for each FeedCap::Group.
  std::array<double, FeedCap::kGroupCount> feeds{kUnlimited, kUnlimited, kUnlimited, kUnlimited};
  /// Bounds the squared speed of a tool's tip over its squared feed, at b = 1, as a quartic.
  Eigen::Array<double, 5, 1> tip_load = Eigen::Array<double, 5, 1>::Zero();
  double feed_scale = 0;  ///< This and the next two as in a Piece; `feeds` are scaled already.
  bool has_rapid = false;
  double acceleration_share = 1;
};

/// Spans are taken eight at a time, one in each lane, for the sake of vector instructions.
inline constexpr std::size_t kLanes = 8;
struct alignas(64) Lanes : std::array<double, kLanes> {};

/// The weights of B in each lane.
using Row = std::array<Lanes, 3>;

/// The interior-point method's state for one bound of a row.
struct Bound {
  Lanes slack, dual;
};

struct BoundedRow {
  Row weights;
  Bound above, below;

  // NOLINTNEXTLINE(*-member-init): the solver sets the bounds, and they are too many to set twice.
  explicit BoundedRow(const Row& row) : weights(row) {}
};

/// Demands  load[i] B[i] <= 1  of each coefficient.
struct SpeedCap {
  Row loads;
  std::array<Bound, 3> bounds;

  // NOLINTNEXTLINE(*-member-init): likewise.
  explicit SpeedCap(const Row& row) : loads(row) {}
};

/// The rows of a window, batch after batch.
struct Rows {
  std::vector<SpeedCap> speed;           ///< One for each batch.
  std::vector<BoundedRow> acceleration;  ///< Each demands  |row . B| <= 1.
  /// In threes, the Bernstein coefficients of a quadratic L that must keep  |L| sqrt(b) <= 1.
  std::vector<BoundedRow> jerk;
};

/// Adds the rows of the batch that starts with span `first`; lanes beyond the last span get zeros.
/// Leaves out those that no b up to kMostSquaredRate can break. The curve is C2 and ends at rest,
/// so the start of each span also stands for the end of the one before.
void add_rows(std::span<const Span> spans, std::size_t first, const Limits& limits, Rows& rows);

}  // namespace swarf::planning
