#include "lookahead/polyline/simplify.h"

#include <optional>

namespace swarf::planning {
namespace {

// A shorter stretch at one Z is a rounded slope.
constexpr double kShortestFloorMm = 0.1;

// The point that strays furthest in the first N axes, if it strays by more than the error.
template <int N>
std::optional<std::size_t> furthest_stray(std::span<const Coordinates> points, double error_mm) {
  if (points.size() < 3) return std::nullopt;
  using Point = Eigen::Matrix<double, N, 1>;
  const Point start = points.front().head<N>();
  const Point chord = points.back().head<N>() - start;
  const double length_mm = chord.norm();
  const Point along = chord / std::max(length_mm, kSamePointMm);

  std::size_t furthest = 0;
  double worst_mm2 = error_mm * error_mm;
  double reached_mm = 0;
  for (std::size_t k = 1; k + 1 < points.size(); ++k) {
    const Point offset = points[k].head<N>() - start;
    reached_mm = std::max(reached_mm, std::min(offset.dot(along), length_mm));
    const double stray_mm2 = (offset - reached_mm * along).squaredNorm();
    furthest = stray_mm2 > worst_mm2 ? k : furthest;
    worst_mm2 = std::max(worst_mm2, stray_mm2);
  }
  return furthest > 0 ? std::optional(furthest) : std::nullopt;
}

// Their ends, and the path's, the nearest last. One at an end of the path may go on beyond it.
std::vector<std::size_t> ends_of_floors(std::span<const Coordinates> points) {
  std::vector<std::size_t> ends{points.size() - 1};
  for (std::size_t last = points.size() - 1; last > 0;) {
    std::size_t first = last;
    while (first > 0 && std::abs(points[first - 1][kZ] - points[last][kZ]) <= kSamePointMm) --first;
    if (first == last) {
      --last;
      continue;
    }
    const bool is_open = first == 0 || last + 1 == points.size();
    if (is_open || (points[last] - points[first]).norm() >= kShortestFloorMm) {
      if (ends.back() != last) ends.push_back(last);
      if (first > 0) ends.push_back(first);
    }
    last = first;
  }
  return ends;
}

}  // namespace

bool is_straight(std::span<const Coordinates> points, double error_mm) {
  return !furthest_stray<kAxisCount>(points, error_mm);
}

std::vector<std::size_t> simplify(std::span<const Coordinates> points, double error_mm) {
  const bool is_xyz = std::ranges::all_of(points, [&](const Coordinates& point) {
    return point.tail<kAxisCount - 3>() == points.front().tail<kAxisCount - 3>();
  });
  const auto find_stray = is_xyz ? furthest_stray<3> : furthest_stray<kAxisCount>;
  std::vector<std::size_t> kept{0};
  std::vector<std::size_t> ends = ends_of_floors(points);  // Of the runs still to test.
  while (!ends.empty()) {
    const std::size_t from = kept.back();
    if (const auto stray = find_stray(points.subspan(from, ends.back() - from + 1), error_mm)) {
      ends.push_back(from + *stray);
    } else {
      kept.push_back(ends.back());
      ends.pop_back();
    }
  }
  return kept;
}

}  // namespace swarf::planning
