#include "lookahead/guide/knots.h"

#include <cmath>
#include <cstdint>

namespace swarf::planning {
namespace {

constexpr double kFewestSteps = 8;
constexpr double kLandmarksApartSteps = 3;
// No landmark is nearer than these to the start and the end.
constexpr double kFirstLandmarkSteps = 0.7;
constexpr double kLastLandmarkSteps = 2;
constexpr std::uint8_t kWidestLevel = 5;
// A spline misses a kink by about a tenth of its fourth difference, and a smooth bend by far less.
constexpr double kCalmShare = 0.1;
constexpr double kMostCalmMm = 0.002;

// The places, in steps, of the vertices that need more freedom than any other nearby.
std::vector<double> find_landmarks(Polyline path, const Clock& clock, double step_s) {
  // Of two equal corners, the same one must win in either direction.
  const auto rank = [&](std::size_t k) { return path[k].free_steps + 1e-6 * path[k].point.sum(); };
  const std::vector<double>& times_s = clock.vertex_s;
  std::vector<double> landmarks;
  for (std::size_t k = 1; k + 1 < path.size(); ++k) {
    if (path[k].free_steps < 0) continue;
    const auto is_near = [&](std::size_t other) {
      return other > 0 && other + 1 < path.size() &&
             std::abs(times_s[other] - times_s[k]) < kLandmarksApartSteps * step_s;
    };
    const double own = rank(k);
    bool wins = true;
    for (std::size_t ahead = k + 1; wins && is_near(ahead); ++ahead) wins = rank(ahead) < own;
    for (std::size_t behind = k - 1; wins && is_near(behind); --behind) wins = rank(behind) <= own;
    if (wins) landmarks.push_back(times_s[k] / step_s);
  }
  return landmarks;
}

// The ends of the steps. Each landmark gets one, and those between share the time evenly: so equal
// stretches of path get equal knots, wherever the window starts.
std::vector<double> lay_grid(std::vector<double> landmarks, double duration_steps) {
  const double end = std::max(std::ceil(duration_steps), kFewestSteps);
  std::erase_if(landmarks, [&](double place) {
    return place < kFirstLandmarkSteps || place > end - kLastLandmarkSteps;
  });
  landmarks.push_back(end);
  std::vector<double> grid{0};
  for (const double landmark : landmarks) {
    const double start = grid.back();
    const auto count = std::lround(landmark - start);
    const double width = (landmark - start) / static_cast<double>(count);
    for (int i = 1; i < count; ++i) grid.push_back(start + i * width);
    grid.push_back(landmark);
  }
  return grid;
}

// For each step, the base-2 logarithm of the number of steps in its span. A block is merged when a
// cubic of its width describes the clock there, and its halves and their neighbours were merged
// before: so widths change gradually, and no detail hides between the wider samples.
std::vector<std::uint8_t> merge_levels(ClockReader clock, const std::vector<double>& grid,
                                       const Scales& scales) {
  const std::size_t steps = grid.size() - 1;
  const double calm_mm = std::min(kCalmShare * scales.band_mm, kMostCalmMm);
  std::vector<Coordinates> samples(steps / 2 + 1);
  for (std::size_t i = 0; i < samples.size(); ++i)
    samples[i] = clock.at(grid[2 * i] * scales.step_s);

  std::vector<std::uint8_t> levels(steps, 0);
  for (std::uint8_t level = 1; level <= kWidestLevel; ++level) {
    const std::size_t width = std::size_t{1} << level;
    const std::size_t half = width / 2;
    const auto is_calm = [&](std::size_t step) {
      const auto at = [&](std::size_t i) -> const Coordinates& { return samples[i / 2]; };
      return (at(step - 2 * width) + at(step + 2 * width) -
              4 * (at(step - width) + at(step + width)) + 6 * at(step))
                 .squaredNorm() <= calm_mm * calm_mm;
    };
    for (std::size_t start = 2 * width; start + 3 * width <= steps; start += width) {
      const int finest = std::min(
          {levels[start - half], levels[start], levels[start + half], levels[start + width]});
      if (finest + 1 < level || !is_calm(start) || !is_calm(start + width)) continue;
      std::fill_n(levels.begin() + static_cast<std::ptrdiff_t>(start), width, level);
    }
  }
  return levels;
}

}  // namespace

Knots place_knots(Polyline path, const Clock& clock, const Scales& scales) {
  const std::vector<double> grid =
      lay_grid(find_landmarks(path, clock, scales.step_s), clock.duration_s / scales.step_s);
  const std::vector<std::uint8_t> levels = merge_levels({path, clock}, grid, scales);

  Knots knots;
  auto vertex_s = clock.vertex_s.begin();
  for (std::size_t step = 0; step < levels.size();) {
    const double start = grid[step];
    step += std::size_t{1} << levels[step];
    const double width = grid[step] - start;
    for (; vertex_s != clock.vertex_s.end(); ++vertex_s) {
      const double fraction = (*vertex_s / scales.step_s - start) / width;
      if (fraction >= 1) break;
      knots.vertex_places.push_back(static_cast<double>(knots.widths.size()) + fraction);
    }
    knots.widths.push_back(width);
  }
  knots.vertex_places.back() = static_cast<double>(knots.widths.size());
  return knots;
}

}  // namespace swarf::planning
