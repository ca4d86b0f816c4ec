// A symmetric positive definite system in control points that each touch the next three. Eigen has
// no banded solver, and its sparse one takes several times as long at this size.
#pragma once

#include <array>
#include <span>
#include <vector>

#include "lookahead/fit/cubic.h"

namespace swarf::planning {

/// One control point's part of the smoothing and the pull, which no round changes.
template <int N>
struct Spring {
  std::array<double, 4> stiffness{};    ///< With itself and the next three, the same in each axis.
  Vector<N> force = Vector<N>::Zero();  ///< Where the control points are now.
};

/// Solves by LDL', with the first three and last three points held at zero. The N axes of a point
/// may be coupled.
template <int N>
class BandedSystem {
 public:
  /// A number for each axis, then zeros up to a whole number of vectors.
  struct alignas(32) Axes : std::array<double, std::size_t{(N + 3) / 4} * 4> {};
  struct Point {
    /// For each axis, its coupling with the axes of this point and of the next three.
    std::array<std::array<Axes, 4>, N> rows;
    Axes right;
  };

  /// Starts a new system, with a point for each spring.
  void start(std::span<const Spring<N>> springs);
  /// Adds a spring that acts on four points, from `point` on, by these shares.
  void add(std::size_t point, const Eigen::Vector4d& shares,
           const Eigen::Matrix<double, N, N>& stiffness, const Vector<N>& force);
  /// Likewise, on one axis.
  void add_to_axis(std::size_t point, int axis, const Eigen::Vector4d& shares, double stiffness,
                   double force) {
    for (int i = 0; i < 4; ++i) {
      Point& own = points_[point + i];
      own.right[axis] += shares[i] * force;
      for (int j = i; j < 4; ++j) own.rows[axis][j - i][axis] += shares[i] * stiffness * shares[j];
    }
  }

  void solve();
  [[nodiscard]] Vector<N> solution(std::size_t point) const {
    return Vector<N>(points_[point].right.data());
  }

 private:
  std::vector<Point> points_;  // Never shrinks, so that no later system has to clear it.
  std::size_t count_ = 0;
};

}  // namespace swarf::planning
