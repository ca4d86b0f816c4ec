#include "lookahead/guide/anchors.h"

#include <cmath>

namespace swarf::planning {
namespace {

// A weaker pull gains no time, and lets equal corners come out unequal.
constexpr double kLeastPull = 0.02;
constexpr double kMostFreeSteps = 4.5;
// The freedom around a start or stop, as `Vertex::free_steps`.
constexpr double kRestFreeSteps = 5;
// The hold on the jerk fades over this many steps beyond a corner's freedom.
constexpr double kJerkFadeSteps = 4;
constexpr double kDoublingsPerStep = 1.5;
// Keeps an arc within a micron at this tolerance; a wider one has longer steps, and needs more.
constexpr double kSteadyPull = 9;
constexpr double kSteadyPullToleranceMm = 0.02;

}  // namespace

std::vector<Anchor> place_anchors(Polyline path, const Clock& clock, const Knots& knots,
                                  double free_steps, bool is_from_rest, const Scales& scales) {
  const auto vertex_place = [&](std::size_t k) { return clock.vertex_s[k] / scales.step_s; };
  const auto freedom = [&](std::size_t k) { return std::min(path[k].free_steps, kMostFreeSteps); };

  std::vector<Anchor> anchors;
  std::vector<double> places;
  anchors.reserve(2 * knots.widths.size());
  places.reserve(anchors.capacity());
  ClockReader reader(path, clock);
  double start = 0;
  double free_until = free_steps;
  std::size_t k = 1;
  for (const double width : knots.widths) {
    for (const double fraction : kAnchorFractions) {
      const double place = places.emplace_back(start + fraction * width);
      for (; k < path.size() && vertex_place(k) <= place; ++k) {
        free_until = std::max(free_until, vertex_place(k) + freedom(k));
      }
      anchors.push_back({reader.at(place * scales.step_s), 0, 0, free_until - place});
    }
    start += width;
  }

  // A slow axis needs more smoothing, for longer, than the steps of a quick one would give it.
  const double quickness = scales.step_s / scales.slowest_step_s;
  const double least_pull = kLeastPull * quickness * quickness;
  const double most_pull =
      kSteadyPull * std::max(1.0, scales.tolerance_mm / kSteadyPullToleranceMm);
  const double most_doublings = std::log2(most_pull / least_pull);
  double free_from = kUnlimited;
  k = path.size() - 1;
  for (std::size_t i = anchors.size(); i-- > 0;) {
    for (; k > 0 && vertex_place(k) > places[i]; --k) {
      free_from = std::min(free_from, vertex_place(k) - freedom(k));
    }
    const double to_corner = std::min(-anchors[i].free_steps, free_from - places[i]);
    const double to_rest = std::min(is_from_rest ? places[i] : kUnlimited, start - places[i]);
    anchors[i].jerk_hold = std::clamp(1 - quickness * to_corner / kJerkFadeSteps, 0.0, 1.0);
    const double steady_steps = std::min(to_corner, to_rest - kRestFreeSteps);
    const double doublings = kDoublingsPerStep * quickness * steady_steps;
    anchors[i].pull = doublings < most_doublings ? least_pull : most_pull;
    if (doublings > 0 && doublings < most_doublings) anchors[i].pull *= std::exp2(doublings);
  }
  return anchors;
}

}  // namespace swarf::planning
