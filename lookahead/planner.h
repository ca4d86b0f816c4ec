// The look-ahead: a stream of segments in, a stream of certified plans out.
//
// The path is cut into strokes, each from rest to rest. A stroke is planned in windows that each
// end at rest too, and each window takes over from the last before that one brakes. So whoever
// plays the plans always holds a safe ending, however late the next plan is.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>

#include "lookahead/path/limits.h"
#include "lookahead/path/segment.h"
#include "lookahead/trajectory/piece.h"
#include "swarf/kinematics.h"

namespace swarf {

/// Tolerances under this are met as exact path (G61), with curves kept within this.
inline constexpr double kLeastToleranceMm = 0.0001;
/// Under G61 and G61.1 curves are kept within this, or within a smaller tolerance.
inline constexpr double kExactCurveToleranceMm = 0.001;

struct PlannerSettings {
  Limits limits{};  ///< Positive for every axis that the path moves.
  double period_s = 0.001;
  /// How a degree counts against a tolerance in mm: the distance from the path is measured in all
  /// axes together. 1 is the arc of a part of 57 mm radius.
  double mm_per_degree = 1;
  motion::Kinematics kinematics{};  ///< For the feeds of segments that have a `tool`.
  /// Corners are cut on their inside alone. Otherwise the tool may first swing wide, which is
  /// quicker.
  bool is_inside_only = false;
};

/// How often the planner had to settle for less. The motion is certified all the same.
struct Fallbacks {
  std::uint64_t retries = 0;  ///< A fit or solve failed, and a shorter or slower one was tried.
  std::uint64_t slowed = 0;   ///< A window runs under its best speed throughout.
  std::uint64_t stops = 0;    ///< No window could take over, so the motion stops on the path.
  std::uint64_t straight_edges = 0;  ///< One line or chord was run alone, from rest to rest.

  [[nodiscard]] std::uint64_t total() const { return retries + slowed + stops + straight_edges; }
};

/// Takes a plan, and may block until there is room for it. It refuses, by returning false, only a
/// plan that would replace pieces already in use; the planner then goes on from the coming stop.
/// If it throws, the planner must not be used again.
using PlanSink = std::function<bool(const Plan&)>;

/// The plans keep every axis within its velocity, acceleration and jerk limit, and the feed within
/// the programmed one. Sampled once a period and joined by straight steps, they stay within the
/// tolerance of the path and pass within it of every point in order. They depend only on the calls
/// made and the sink's answers. Memory is bounded.
class Planner {
 public:
  /// The first plan starts at piece 1, as a new Timeline expects.
  Planner(const PlannerSettings& settings, const Pose& start, PlanSink sink);
  Planner(const Planner&) = delete;
  Planner& operator=(const Planner&) = delete;
  ~Planner();

  /// The segment starts where the last one ended, and all its numbers are finite; if not, this
  /// throws std::invalid_argument and plans nothing of it.
  void add(const Segment& segment, const Label& label);
  /// Plans all that was added, to an exact stop, and leaves no piece loose.
  void stop();
  /// Stops, then rests under `label`. The duration may be zero.
  void dwell(double duration_s, const Label& label);
  /// Plans all that was added, without waiting for a full window: for input that is late. What is
  /// added later can still take over before the stop.
  void hurry();
  /// Plans the full windows of a straight line too, which otherwise waits to be planned as one.
  void press_on();

  /// Times later plans for this multiple, from 1 to kMostRate, of the programmed feeds. The path
  /// stays the same. The sink may call it.
  void set_feed_scale(double scale);

  /// Whether some of what was added is in no plan yet.
  [[nodiscard]] bool has_unplanned() const;
  [[nodiscard]] const Fallbacks& fallbacks() const;

 private:
  class State;
  std::unique_ptr<State> state_;
};

}  // namespace swarf
