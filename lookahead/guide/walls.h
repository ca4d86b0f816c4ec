// Where the curve may use only one side of the band: under a floor, and outside a corner.
#pragma once

#include <cstddef>
#include <vector>

#include "lookahead/guide/scales.h"
#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

/// How far the tool may pass through a wall, and how much of that the curve may.
inline constexpr double kWallPromiseMm = 0.001;
inline constexpr double kWallGiveMm = 0.0009;

/// A half space that holds the curve while it follows an edge. The edge itself is inside it.
struct Wall {
  /// An edge has at most one of each.
  enum Kind : std::uint8_t { kFloor, kLastCorner, kNextCorner, kLastTip, kNextTip };

  std::size_t edge = 0;
  Kind kind = kFloor;
  Coordinates point = Coordinates::Zero();
  Coordinates normal = Coordinates::Zero();  ///< A unit vector, to the inside.
  /// The wall stands only beside this part of the edge's line, from the edge's start.
  double from_mm = -kUnlimited;
  double to_mm = kUnlimited;
};

/// The walls of the edges between vertices `first` and `last`, which count from `first`. The rest
/// of the surveyed `path` is their surroundings.
std::vector<Wall> build_walls(Polyline path, std::size_t first, std::size_t last,
                              const Scales& scales);

}  // namespace swarf::planning
