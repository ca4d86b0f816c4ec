// Stage 2: where the curve's knots go.
#pragma once

#include <vector>

#include "lookahead/guide/clock.h"

namespace swarf::planning {

struct Knots {
  /// The width of each span in steps: about 1 where the motion changes, up to 32 where it is calm.
  std::vector<double> widths;
  /// The clock's place for each vertex, as a span's index plus a fraction.
  std::vector<double> vertex_places;
};

/// Covers the clock's whole duration, with at least seven spans.
Knots place_knots(Polyline path, const Clock& clock, const Scales& scales);

}  // namespace swarf::planning
