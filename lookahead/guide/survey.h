// What the path around each vertex allows. It depends on that stretch of path alone, not on its
// direction or on where a window starts, so that equal passes of a raster get equal curves.
#pragma once

#include <span>

#include "lookahead/guide/scales.h"
#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

/// Sets the `along` and `turned_rad` of vertex `k`, from those before it.
void survey_edge(std::span<Vertex> path, std::size_t k, const Limits& limits);

/// Sets the `corner_speed` and `free_steps` of the vertices from `first` on, whose edges have been
/// surveyed. Returns the first of them that a longer path may change.
std::size_t survey_corners(std::span<Vertex> path, std::size_t first, const Scales& scales);

}  // namespace swarf::planning
