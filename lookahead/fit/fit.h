// Stage 3: one smooth curve inside the tolerance band, with its certificate.
#pragma once

#include <optional>
#include <vector>

#include "lookahead/fit/cubic.h"
#include "lookahead/guide/guide.h"

namespace swarf::planning {

/// Where a curve starts, with its derivatives by nominal time.
struct CurveStart {
  Coordinates position = Coordinates::Zero();
  Coordinates slope = Coordinates::Zero();
  Coordinates bend = Coordinates::Zero();
};

struct Curve {
  std::vector<Cubic<kAxisCount>> spans;
  /// Where the curve passes each vertex, as a span's index plus a fraction; never falling.
  std::vector<double> vertex_places;
  /// The first span that could not be certified. If there is one, the curve must not be used.
  std::optional<std::size_t> failed_span;
};

/// A C2 cubic spline from `start`, which is in the band of the first edge, to the path's end,
/// where its slope and bend are zero. Certified: it passes within the band of each vertex at that
/// vertex's place, and between two places stays within the band and walls of the edge between them.
Curve fit_curve(Polyline path, const Guide& guide, const CurveStart& start, const Scales& scales);

}  // namespace swarf::planning
