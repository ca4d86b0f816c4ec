// One span of a curve.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <cstddef>

namespace swarf::planning {

template <int N>
using Vector = Eigen::Matrix<double, N, 1>;

/// c0 + c1 f + c2 f² + c3 f³, for f from 0 to 1.
template <int N>
struct Cubic {
  Vector<N> c0, c1, c2, c3;

  [[nodiscard]] Vector<N> at(double f) const { return c0 + f * (c1 + f * (c2 + f * c3)); }
  [[nodiscard]] Vector<N> slope(double f) const { return c1 + f * (2 * c2 + (3 * f) * c3); }
  [[nodiscard]] Vector<N> bend(double f) const { return 2 * c2 + (6 * f) * c3; }
};

/// A place is a span's index plus a fraction. The end of the last of `count` spans belongs to it.
inline std::size_t span_of(double place, std::size_t count) {
  return std::min(static_cast<std::size_t>(static_cast<int>(place)), count - 1);
}

}  // namespace swarf::planning
