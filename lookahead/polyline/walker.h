// A point that moves along a polyline by distance.
#pragma once

#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

/// Beyond its ends the path runs straight on. A move costs a step for each edge that it passes.
class Walker {
 public:
  /// Starts on the edge that starts at `vertex`.
  Walker(Polyline path, std::size_t vertex) : path_(path), edge_(vertex) {}

  void go_to(double distance_mm) {
    distance_mm_ = distance_mm;
    while (edge_ > 0 && path_[edge_].distance_mm > distance_mm) --edge_;
    while (edge_ + 2 < path_.size() && path_[edge_ + 1].distance_mm < distance_mm) ++edge_;
  }

  [[nodiscard]] std::size_t edge() const { return edge_; }
  [[nodiscard]] Coordinates point() const {
    return point_along(path_, edge_, distance_mm_ - path_[edge_].distance_mm);
  }

 private:
  Polyline path_;
  std::size_t edge_;
  double distance_mm_ = 0;
};

}  // namespace swarf::planning
