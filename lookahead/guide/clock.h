// Stage 1: a rough timing of the polyline, limited in acceleration only.
//
// Its time, u, becomes the parameter of the fitted curve. Knots even in u crowd where the machine
// is slow, and a curve smooth in u is nearly smooth in real time. No promise rests on this stage.
#pragma once

#include <vector>

#include "lookahead/guide/scales.h"
#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

struct ClockStart {
  double distance_mm = 0;  ///< A place on the first edge.
  double speed = 0;
  bool at_rest = true;
};

/// A stretch of even acceleration on one edge.
struct ClockPhase {
  std::size_t edge = 0;
  double start_s = 0;
  double start_mm = 0;  ///< From the start of the edge.
  double speed = 0;
  double acceleration = 0;

  [[nodiscard]] double along_mm(double time_s) const {
    const double since_s = time_s - start_s;
    return start_mm + since_s * (speed + since_s * acceleration / 2);
  }
};

struct Clock {
  std::vector<ClockPhase> phases;  ///< The first starts at 0; the last rests on the end.
  std::vector<double> vertex_s;    ///< When each vertex is passed.
  double braking_s = 0;            ///< When the final stop starts to slow the motion.
  double duration_s = 0;
};

/// Times `path` from `start` to a stop at its end. A `pace` under 1 slows everything, which gives
/// the fit more knots for the same path.
Clock run_clock(Polyline path, const ClockStart& start, const Scales& scales, double pace);

/// Where the clock is at a time, and how fast it runs there.
ClockStart read_clock(const Clock& clock, Polyline path, double time_s);

/// The clock's position, at times that never fall.
class ClockReader {
 public:
  ClockReader(Polyline path, const Clock& clock) : path_(path), phases_(clock.phases) {}

  Coordinates at(double time_s) {
    while (phases_.size() > 1 && phases_[1].start_s <= time_s) phases_ = phases_.subspan(1);
    const ClockPhase& phase = phases_.front();
    return point_along(path_, phase.edge, phase.along_mm(time_s));
  }

 private:
  Polyline path_;
  std::span<const ClockPhase> phases_;
};

}  // namespace swarf::planning
