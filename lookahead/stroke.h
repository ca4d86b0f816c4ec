// Plans one stroke after another, window by window, and decides what to do when a window fails.
#pragma once

#include <functional>
#include <optional>

#include "lookahead/planner.h"
#include "lookahead/polyline/path_buffer.h"
#include "lookahead/polyline/tip_gauge.h"
#include "lookahead/window/window.h"

namespace swarf::planning {

/// Works in planner coordinates throughout.
class Stroke {
 public:
  /// As a PlanSink, but free to change the plan's coordinates.
  using Sink = std::function<bool(Plan&)>;

  Stroke(const Limits& limits, double period_s, bool is_inside_only, const Coordinates& start,
         Sink sink);

  /// Starts a stroke where the last one was finished. Caps on a tip need the gauge.
  void begin(double tolerance_mm, const std::optional<TipGauge>& gauge);
  void mark(const Label& label) { buffer_.mark(label); }
  /// These two plan as many windows as are full.
  void add_line(const Coordinates& end, const FeedCap& feed);
  void add_chord(const Coordinates& end, const FeedCap& feed);
  /// Plans all that was added. After `hurry` the stroke can go on.
  void hurry();
  void press_on();
  void finish();
  void set_feed_scale(double scale) { feed_scale_ = scale; }
  /// Between strokes.
  void rest(double duration_s, const Label& label);

  [[nodiscard]] const Coordinates& end() const { return buffer_.end(); }
  [[nodiscard]] bool has_unplanned() const;
  [[nodiscard]] const Fallbacks& fallbacks() const { return fallbacks_; }

 private:
  // A window, and the vertex on which it ends.
  struct Planned {
    Window window;
    std::size_t end_vertex = 0;
  };

  void take_in_new_edges();
  void plan_full_windows();
  [[nodiscard]] bool is_one_line() const;
  void plan_next(bool is_finishing);
  std::optional<Planned> try_windows(const Joint& joint, double pace);
  std::pair<std::size_t, Clock> choose_end(const Joint& joint, double horizon_s, double pace);
  Planned plan_from_rest(bool is_finishing);
  void deliver(Planned planned, bool is_finishing);
  void give_up_joint();
  void drop(std::size_t first_vertex, std::size_t mark_count);

  Limits limits_;
  double period_s_;
  bool is_inside_only_;
  Sink sink_;
  Fallbacks fallbacks_;
  double feed_scale_ = 1;

  double tolerance_mm_ = 0;
  std::optional<TipGauge> gauge_;
  AxisSet axes_;  // Those that have moved in this stroke.
  Scales scales_;
  PathBuffer buffer_;
  std::size_t seen_vertices_ = 1;
  std::size_t surveyed_vertices_ = 0;  // Those whose corners no later path can change.
  double unplanned_s_ = 0;  // The least time that the edges beyond the last plan can take.

  // The last plan: where it stops, and where it can be taken over. The buffer starts at the joint,
  // or at the stop if there is none.
  std::size_t stop_vertex_ = 0;
  std::size_t stop_mark_ = 0;
  std::size_t last_vertices_ = 0;  // How many it had.
  std::uint64_t stop_piece_ = 1;
  std::optional<Joint> joint_;
  std::uint64_t joint_piece_ = 0;
};

}  // namespace swarf::planning
