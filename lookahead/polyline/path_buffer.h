// The part of a stroke that has been read and is not yet planned for good.
#pragma once

#include <vector>

#include "lookahead/polyline/polyline.h"

namespace swarf::planning {

class PathBuffer {
 public:
  /// Empties the buffer. Lines are merged where that moves the path by no more than `error_mm`.
  void restart(const Coordinates& start, double error_mm);

  /// Labels the path from its present end on.
  void mark(const Label& label);
  /// The line may wait to be merged with the next ones; `settle` ends the wait.
  void add_line(const Coordinates& end, const FeedCap& feed);
  /// A chord of a curve has spent the error already, and is never merged.
  void add_chord(const Coordinates& end, const FeedCap& feed);
  void settle();

  /// The index of the vertex at a distance, made by splitting an edge unless one is within
  /// `near_mm`.
  std::size_t vertex_at(double distance_mm, double near_mm);
  /// Drops the vertices before `first_vertex` and the first `mark_count` marks.
  void drop(std::size_t first_vertex, std::size_t mark_count);

  /// Settled vertices and their marks.
  [[nodiscard]] Polyline path() const { return Polyline(vertices_).subspan(behind_); }
  /// The path, after some of the vertices that were dropped from it: `behind` of them.
  [[nodiscard]] std::span<Vertex> surroundings() { return vertices_; }
  [[nodiscard]] std::size_t behind() const { return behind_; }
  [[nodiscard]] std::span<const PathMark> marks() const { return marks_; }
  [[nodiscard]] bool has_waiting() const { return waiting_.size() > 1; }
  /// The end of the last line or chord, settled or not.
  [[nodiscard]] const Coordinates& end() const { return waiting_.back(); }

 private:
  void append(const Coordinates& end, const FeedCap& feed);

  double error_mm_ = 0;
  std::vector<Vertex> vertices_;
  std::size_t behind_ = 0;
  std::vector<PathMark> marks_;
  // Lines of one feed that wait to be merged, from the last settled vertex on, and their marks.
  // Their distances count from that vertex.
  std::vector<Coordinates> waiting_;
  std::vector<double> waiting_mm_;
  FeedCap waiting_feed_;
  std::vector<PathMark> waiting_marks_;
};

}  // namespace swarf::planning
