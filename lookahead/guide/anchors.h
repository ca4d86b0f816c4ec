// The points that the curve is drawn towards, and how hard.
#pragma once

#include <array>
#include <vector>

#include "lookahead/guide/knots.h"

namespace swarf::planning {

/// Where in a span its anchors are. They mirror each other, so that direction does not matter.
inline constexpr std::array kAnchorFractions{0.25, 0.75};

struct Anchor {
  Coordinates point;  ///< The clock's position.
  /// Its weight for each step, against the squared third derivative. The sixth root is the cut-off
  /// of the smoothing, in radians a step. It rises away from corners and changes of curvature, so
  /// that the band is spent only where it buys time.
  double pull = 0;
  /// How much of the hold on each axis's jerk applies, from 0 to 1. That hold bends a straight line
  /// and shrinks a circle, so it acts near corners alone.
  double jerk_hold = 0;
  double free_steps = 0;  ///< What is left here of the freedom of the vertices behind.
};

/// Two for each span. `free_steps` is what is left at the start.
std::vector<Anchor> place_anchors(Polyline path, const Clock& clock, const Knots& knots,
                                  double free_steps, bool is_from_rest, const Scales& scales);

}  // namespace swarf::planning
