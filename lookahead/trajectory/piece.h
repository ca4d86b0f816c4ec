// Timed motion: what the planner makes and the servo side plays.
#pragma once

#include <array>
#include <cmath>
#include <cstdint>
#include <optional>
#include <vector>

#include "lookahead/path/pose.h"

namespace swarf {

/// How a piece's fraction f runs from 0 to 1 in time: f(0) = 0, f'(0) = rate and
/// f'' = push + spring f. That makes the square of f' a quadratic in f, and gives closed forms both
/// ways, so that sampling adds nothing but rounding to the certified motion.
struct Timing {
  double rate = 0;    ///< 1/s
  double push = 0;    ///< 1/s²
  double spring = 0;  ///< 1/s²
  double duration_s = 0;

  static Timing even(double duration_s);
  /// From the three Bernstein coefficients, all positive, of the square of f'.
  static Timing from_squared_rates(const std::array<double, 3>& squared);

  struct Progress {
    double fraction;
    double rate;
  };
  [[nodiscard]] Progress at(double time_s) const;
};

/// Plans may be played up to this many times faster than timed, where the limits allow.
inline constexpr double kMostRate = 2;

struct MotionState {
  Pose position{};
  Pose velocity{};
};

/// In mm/s.
inline double xyz_speed(const MotionState& state) {
  const Pose& v = state.velocity;
  return std::sqrt(v[kX] * v[kX] + v[kY] * v[kY] + v[kZ] * v[kZ]);
}

/// A cubic in f for each axis, and its timing.
struct Piece {
  std::array<Pose, 4> cubic{};  ///< The coefficients of 1, f, f² and f³.
  Timing timing;
  /// The part of each acceleration limit that may be used here. Under 1 where the straight steps
  /// between periods could otherwise cut a corner by more than was reserved for them.
  double acceleration_share = 1;
  /// The multiple of the programmed feed that it was timed for; 0 if no feed applies here.
  double feed_scale = 0;
  bool has_rapid = false;
  bool ends_at_rest = false;

  [[nodiscard]] bool is_dwell() const { return feed_scale == 0 && !has_rapid; }
  [[nodiscard]] MotionState at(const Timing::Progress& progress) const;
};

/// What travels with a move through the planner, untouched.
struct Label {
  std::uint64_t line = 0;
  std::uint64_t state = 0;       ///< The caller's number for the outputs that go with the move.
  double speed = 0;              ///< As programmed, for outputs that follow the speed.
  std::optional<Point3> tool{};  ///< The Segment's, at which that speed is measured.

  bool operator==(const Label&) const = default;
};

/// The place from which a label applies.
struct Mark {
  std::uint64_t piece = 0;
  double fraction = 0;
  Label label;
};

/// A certified stretch of motion that ends at rest. Pieces are numbered through the whole job.
struct Plan {
  /// The plan replaces whatever earlier plans had from this piece on.
  std::uint64_t first_piece = 0;
  /// A later plan may replace pieces from this one on, to carry on without the stop.
  std::uint64_t first_loose_piece = 0;
  std::vector<Piece> pieces;  ///< None, if the plan only makes the loose pieces firm.
  std::vector<Mark> marks;
};

}  // namespace swarf
