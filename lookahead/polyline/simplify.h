// Douglas-Peucker simplification that keeps the order of the path.
#pragma once

#include <span>
#include <vector>

#include "lookahead/polyline/coordinates.h"

namespace swarf::planning {

/// Whether a walk along the chord between the ends can stay within `error_mm` of a walk along the
/// points, neither going back. Unlike the plain distance, this sees a reversal along the chord.
bool is_straight(std::span<const Coordinates> points, double error_mm);

/// The indices of the points to keep, both ends included, so that the path between each two
/// `is_straight`. The ends of a floor are kept too: a stretch at one Z, of a tenth of a mm or more.
std::vector<std::size_t> simplify(std::span<const Coordinates> points, double error_mm);

}  // namespace swarf::planning
