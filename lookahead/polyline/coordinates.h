// The space in which the planner works: all axes in mm, rotary ones through mm_per_degree.
#pragma once

#include <Eigen/Core>
#include <algorithm>
#include <limits>

#include "lookahead/path/limits.h"

namespace swarf::planning {

using Coordinates = Eigen::Matrix<double, kAxisCount, 1>;

inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

/// Points nearer than this are one point: a thousandth of the finest encoder's count.
inline constexpr double kSamePointMm = 1e-9;

/// The same numbers, not scaled.
inline Pose as_pose(const Coordinates& coordinates) {
  Pose pose;
  Coordinates::Map(pose.data()) = coordinates;
  return pose;
}

inline AxisSet moving_axes(const Coordinates& step) {
  AxisSet axes;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) axes[axis] = step[axis] != 0;
  return axes;
}

}  // namespace swarf::planning
