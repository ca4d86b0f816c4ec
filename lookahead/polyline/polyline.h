// The programmed path as straight edges: the one form in which the later stages know it.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "lookahead/polyline/coordinates.h"
#include "lookahead/trajectory/piece.h"

namespace swarf::planning {

/// The most speed that the program allows, measured in some of the axes.
struct FeedCap {
  /// The first three are the axes from 3 * index on, as in a Pose.
  enum Group : std::uint8_t { kXyz, kRotary, kUvw, kAll, kGroupCount };
  Group group = kAll;
  double speed = kUnlimited;
  double tip_speed = kUnlimited;  ///< A second cap, on the tip of a mechanism's tool.
  /// `speed` is only what `tip_speed` comes to along the edge, and does not bind a smoothed curve.
  bool is_for_straight_runs = false;

  [[nodiscard]] bool is_rapid() const { return speed == kUnlimited; }
  /// The speed in all axes that meets the cap along a unit vector.
  [[nodiscard]] double speed_along(const Coordinates& direction) const {
    return group == kAll ? speed : speed / direction.segment<3>(Eigen::Index{3} * group).norm();
  }
  [[nodiscard]] bool same_as(const FeedCap& other) const {
    constexpr double kRounding = 1e-9;  // Equal G93 moves give speeds that differ by this little.
    const auto same = [](double a, double b) { return a == b || std::abs(a / b - 1) < kRounding; };
    return group == other.group && is_for_straight_runs == other.is_for_straight_runs &&
           same(speed, other.speed) && same(tip_speed, other.tip_speed);
  }
};

struct Vertex {
  Coordinates point = Coordinates::Zero();
  double distance_mm = 0;  ///< Along the polyline, from the start of the stroke.
  double length_mm = 0;    ///< This and the next two are of the edge that ends here.
  FeedCap feed;

  // The rest is the survey's.
  AxisLimits along{};     ///< The limits on that edge, the feed among them.
  double turned_rad = 0;  ///< About the sum of all turns before that edge.
  double corner_speed = kUnlimited;
  /// For how many steps around the vertex smoothing buys time; negative if for none.
  double free_steps = -kUnlimited;
};

/// Whether the edge between these two is cut at a constant Z.
inline bool is_level_cut(const Vertex& from, const Vertex& to) {
  return std::abs(to.point[kZ] - from.point[kZ]) <= kSamePointMm && !to.feed.is_rapid();
}

/// Edge k runs from vertex k to vertex k + 1, and is longer than kSamePointMm.
using Polyline = std::span<const Vertex>;

/// The unit vector of the edge that ends at vertex `k`.
inline Coordinates direction_to(Polyline path, std::size_t k) {
  return (path[k].point - path[k - 1].point) * (1 / path[k].length_mm);
}

/// The point this far along the line of edge `k`.
inline Coordinates point_along(Polyline path, std::size_t k, double along_mm) {
  return path[k].point + (along_mm / path[k + 1].length_mm) * (path[k + 1].point - path[k].point);
}

/// Where a move starts.
struct PathMark {
  double distance_mm = 0;
  Label label;
};

}  // namespace swarf::planning
