#include "lookahead/polyline/path_buffer.h"

#include "lookahead/polyline/simplify.h"

namespace swarf::planning {
namespace {

// Bounds the quadratic cost of merging a path that sheds one vertex at each split, as a zigzag
// does.
constexpr std::size_t kMostWaitingLines = 256;
constexpr std::size_t kMostVerticesBehind = 128;

}  // namespace

void PathBuffer::restart(const Coordinates& start, double error_mm) {
  error_mm_ = error_mm;
  vertices_.assign(1, Vertex{.point = start, .feed = {}});
  behind_ = 0;
  marks_.clear();
  waiting_.assign(1, start);
  waiting_mm_.assign(1, 0);
  waiting_marks_.clear();
}

void PathBuffer::mark(const Label& label) {
  const double distance_mm = waiting_mm_.back();
  // A move that went nowhere has no place of its own.
  if (!waiting_marks_.empty() && waiting_marks_.back().distance_mm == distance_mm) {
    waiting_marks_.pop_back();
  }
  PathMark& added = waiting_marks_.emplace_back();
  added.distance_mm = distance_mm;
  added.label = label;
}

void PathBuffer::add_line(const Coordinates& end, const FeedCap& feed) {
  const double length_mm = (end - waiting_.back()).norm();
  if (length_mm <= kSamePointMm) return;
  if (waiting_.size() > kMostWaitingLines || !feed.same_as(waiting_feed_)) settle();
  waiting_.push_back(end);
  waiting_mm_.push_back(waiting_mm_.back() + length_mm);
  waiting_feed_ = feed;
}

void PathBuffer::add_chord(const Coordinates& end, const FeedCap& feed) {
  settle();
  const std::size_t count = vertices_.size();
  append(end, feed);
  if (vertices_.size() == count) return;
  for (const PathMark& mark : waiting_marks_) {
    marks_.push_back({vertices_[count - 1].distance_mm, mark.label});
  }
  waiting_marks_.clear();
  waiting_.front() = end;
}

void PathBuffer::settle() {
  if (waiting_.size() < 2) return;
  const std::vector<std::size_t> kept = simplify(waiting_, error_mm_);
  auto mark = waiting_marks_.begin();
  for (std::size_t i = 1; i < kept.size(); ++i) {
    const double from_mm = waiting_mm_[kept[i - 1]];
    const double to_mm = waiting_mm_[kept[i]];
    const double start_mm = vertices_.back().distance_mm;
    append(waiting_[kept[i]], waiting_feed_);
    const double shrink = (vertices_.back().distance_mm - start_mm) / (to_mm - from_mm);
    for (; mark != waiting_marks_.end() && mark->distance_mm < to_mm; ++mark) {
      mark->distance_mm = start_mm + (mark->distance_mm - from_mm) * shrink;
    }
  }
  marks_.insert(marks_.end(), waiting_marks_.begin(), mark);
  waiting_marks_.erase(waiting_marks_.begin(), mark);
  for (PathMark& next : waiting_marks_) next.distance_mm = 0;
  waiting_.assign(1, vertices_.back().point);
  waiting_mm_.assign(1, 0);
}

void PathBuffer::append(const Coordinates& end, const FeedCap& feed) {
  const double length_mm = (end - vertices_.back().point).norm();
  if (length_mm <= kSamePointMm) return;
  vertices_.push_back({end, vertices_.back().distance_mm + length_mm, length_mm, feed});
}

std::size_t PathBuffer::vertex_at(double distance_mm, double near_mm) {
  const auto front = vertices_.begin() + static_cast<std::ptrdiff_t>(behind_);
  const auto after =
      std::partition_point(front + 1, vertices_.end() - 1,
                           [&](const Vertex& vertex) { return vertex.distance_mm < distance_mm; });
  const auto index = static_cast<std::size_t>(after - front);
  const Vertex& before = *std::prev(after);
  if (after->distance_mm - distance_mm <= near_mm) return index;
  if (distance_mm - before.distance_mm <= near_mm) return index - 1;

  const double share =
      (distance_mm - before.distance_mm) / (after->distance_mm - before.distance_mm);
  const Coordinates point = before.point + share * (after->point - before.point);
  const Vertex split{point,       distance_mm,  (point - before.point).norm(),
                     after->feed, after->along, after->turned_rad};
  after->length_mm = (after->point - point).norm();
  vertices_.insert(after, split);
  return index;
}

void PathBuffer::drop(std::size_t first_vertex, std::size_t mark_count) {
  behind_ += first_vertex;
  const std::size_t forgotten = behind_ - std::min(behind_, kMostVerticesBehind);
  vertices_.erase(vertices_.begin(), vertices_.begin() + static_cast<std::ptrdiff_t>(forgotten));
  behind_ -= forgotten;
  marks_.erase(marks_.begin(), marks_.begin() + static_cast<std::ptrdiff_t>(mark_count));
}

}  // namespace swarf::planning
