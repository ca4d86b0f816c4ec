// One stretch of a stroke through all four stages, and the joint at which the next can take over.
#pragma once

#include <optional>
#include <variant>
#include <vector>

#include "lookahead/fit/fit.h"
#include "lookahead/retime/retime.h"

namespace swarf::planning {

/// Where a window starts. In motion, it first retimes some spans of its predecessor, which gives
/// it room to brake for whatever its own curve turns out to be.
struct Joint {
  std::vector<Span> kept_spans;  ///< None from rest.
  std::optional<SpanRate> rate;  ///< The predecessor's timing of the first of them.
  std::vector<Mark> kept_marks;  ///< Their pieces count from the first kept span.
  CurveStart curve;              ///< At the end of the kept spans.
  /// The predecessor's at the same knot, so that the curve comes out as if there were no joint.
  ClockStart clock;
  double free_steps = -kUnlimited;

  static Joint at_rest(const Vertex& vertex);
};

/// How a successor can take over before the window brakes for its end.
struct Handover {
  Joint joint;
  std::size_t first_piece = 0;   ///< Of this window, the first that the successor replaces.
  std::size_t first_vertex = 0;  ///< Where the successor's path starts.
  std::size_t first_mark = 0;    ///< Likewise its marks.
};

/// Certified motion to rest at the end of a path, in planner coordinates.
struct Window {
  std::vector<Piece> pieces;
  std::vector<Mark> marks;  ///< Their pieces count from this window's first.
  std::size_t used_marks = 0;
  std::optional<Handover> handover;
  bool slowed = false;  ///< See Retiming.
};

struct WindowFailure {
  enum class Cause : std::uint8_t { kTooManySpans, kFit, kRetime };
  Cause cause = Cause::kFit;
  /// A window that ends before this nominal time may succeed.
  double time_s = 0;
};

/// `clock` was run on `path` from `joint`. `marks` are those from the joint on.
std::variant<Window, WindowFailure> plan_window(Polyline path, std::vector<Wall> walls,
                                                std::span<const PathMark> marks, const Joint& joint,
                                                const Clock& clock, const Scales& scales);

}  // namespace swarf::planning
