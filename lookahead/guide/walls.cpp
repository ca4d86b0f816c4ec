#include "lookahead/guide/walls.h"

#include <cmath>
#include <optional>

#include "lookahead/polyline/walker.h"

namespace swarf::planning {
namespace {

// Walls may come from this many vertices beyond the window's end.
constexpr std::size_t kVerticesAhead = 128;
// A vertex that turns by less is no corner, but a change of feed or the end of a window.
constexpr double kStraightOnRad = 1e-7;
// The spline cannot follow detail that passes in fewer steps.
constexpr double kDetailSteps = 2;
// Between corners that turn opposite ways, each has this share of the leg; the curve crosses over
// in the rest.
constexpr double kOwnShare = 0.4;
constexpr double kSameWayCosine = 0.5;

double height_mm(const Vertex& vertex) { return vertex.point[kZ]; }

// Whether a level cut starts or ends here, or Z is lowest here.
bool is_on_floor(Polyline path, std::size_t k) {
  bool is_lowest = true;
  for (const std::size_t other : {k - 1, k + 1}) {
    if (other >= path.size()) continue;
    if (is_level_cut(path[std::min(k, other)], path[std::max(k, other)])) return true;
    is_lowest = is_lowest && height_mm(path[other]) >= height_mm(path[k]) - kSamePointMm;
  }
  // What lay before the surroundings is not known.
  return is_lowest && (k > 0 || path[0].distance_mm == 0);
}

// A floor reaches both ways until the path goes under it, or has risen by the whole band.
void add_floors(std::vector<Wall>& walls, Polyline path, std::size_t first, std::size_t last,
                double band_mm) {
  const auto changes_height = [](const Vertex& a, const Vertex& b) {
    return height_mm(a) != height_mm(b);
  };
  const Polyline own = path.subspan(first, last - first + 1);
  if (std::ranges::adjacent_find(own, changes_height) == own.end()) return;

  std::vector<double> floors_mm(path.size() - 1, -kUnlimited);
  double floor_mm = -kUnlimited;
  const auto carry = [&](std::size_t from, std::size_t edge) {
    const double lowest_mm = std::min(height_mm(path[edge]), height_mm(path[edge + 1]));
    const auto holds = [&](double level_mm) {
      return lowest_mm >= level_mm - kSamePointMm && lowest_mm < level_mm + band_mm;
    };
    if (!holds(floor_mm)) floor_mm = -kUnlimited;
    if (holds(height_mm(path[from])) && is_on_floor(path, from)) floor_mm = height_mm(path[from]);
    floors_mm[edge] = std::max(floors_mm[edge], floor_mm);
  };
  for (std::size_t edge = 0; edge < last; ++edge) carry(edge, edge);
  floor_mm = -kUnlimited;
  for (std::size_t edge = floors_mm.size(); edge-- > first;) carry(edge + 1, edge);

  for (std::size_t edge = first; edge < last; ++edge) {
    if (floors_mm[edge] == -kUnlimited) continue;
    const Coordinates up = Coordinates::Unit(kZ);
    walls.push_back({edge - first, Wall::kFloor, floors_mm[edge] * up, up});
  }
}

// The stretch of path around a corner that the spline sees as one.
class Neighbourhood {
 public:
  Neighbourhood(Polyline path, std::size_t corner, double step_s) : apex_(path[corner].point) {
    const double reach_mm = kDetailSteps * path[corner].corner_speed * step_s;
    Walker behind(path, corner - 1);
    Walker ahead(path, corner);
    behind.go_to(path[corner].distance_mm - reach_mm);
    ahead.go_to(path[corner].distance_mm + reach_mm);
    ends_ = {behind.point() - apex_, ahead.point() - apex_};
    vertices_ = path.subspan(behind.edge() + 1, ahead.edge() - behind.edge());
  }

  // Beside the leg that arrives (0) or leaves (1) in `direction`.
  [[nodiscard]] std::optional<Wall> leg_wall(std::size_t leg, const Coordinates& direction) const {
    const Coordinates& other = ends_.at(1 - leg);
    return wall_facing(other - other.dot(direction) * direction);
  }

  // Beyond the tip of a sharp corner, where the walls of the legs meet too slowly.
  [[nodiscard]] std::optional<Wall> tip_wall() const {
    if (ends_[0].dot(ends_[1]) <= 0) return std::nullopt;
    return wall_facing(ends_[0] + ends_[1]);
  }

 private:
  // Stands back from the apex as far as any detail does.
  [[nodiscard]] std::optional<Wall> wall_facing(const Coordinates& inside) const {
    if (inside.norm() <= kSamePointMm) return std::nullopt;
    const Coordinates normal = inside.normalized();
    double offset_mm = std::min({0.0, ends_[0].dot(normal), ends_[1].dot(normal)});
    for (const Vertex& vertex : vertices_) {
      offset_mm = std::min(offset_mm, (vertex.point - apex_).dot(normal));
    }
    return Wall{.point = apex_ + offset_mm * normal, .normal = normal};
  }

  Coordinates apex_;
  std::array<Coordinates, 2> ends_;
  Polyline vertices_;
};

// The walls of the straight leg between vertices `start` and `end`, as if it were one edge.
std::vector<Wall> leg_walls(Polyline path, std::size_t start, std::size_t end, double step_s) {
  const Coordinates direction = (path[end].point - path[start].point).normalized();
  std::array<std::optional<Wall>, Wall::kNextTip + 1> by_kind;
  if (start > 0) {
    const Neighbourhood corner(path, start, step_s);
    by_kind[Wall::kLastCorner] = corner.leg_wall(1, direction);
    by_kind[Wall::kLastTip] = corner.tip_wall();
  }
  if (end + 1 < path.size()) {
    const Neighbourhood corner(path, end, step_s);
    by_kind[Wall::kNextCorner] = corner.leg_wall(0, direction);
    by_kind[Wall::kNextTip] = corner.tip_wall();
  }
  std::optional<Wall>& last = by_kind[Wall::kLastCorner];
  std::optional<Wall>& next = by_kind[Wall::kNextCorner];
  if (last && next && last->normal.dot(next->normal) < kSameWayCosine) {
    const double length_mm = path[end].distance_mm - path[start].distance_mm;
    last->to_mm = kOwnShare * length_mm;
    next->from_mm = (1 - kOwnShare) * length_mm;
  }
  std::vector<Wall> walls;
  for (std::size_t kind = 0; kind < by_kind.size(); ++kind) {
    const std::optional<Wall>& wall = by_kind.at(kind);
    // A leg that runs on through a wall belongs to a detail, not to a corner.
    const auto is_inside = [&](std::size_t k) {
      return (path[k].point - wall->point).dot(wall->normal) > -kWallGiveMm / 10;
    };
    if (!wall || !is_inside(start) || !is_inside(end)) continue;
    walls.emplace_back(*wall).kind = static_cast<Wall::Kind>(kind);
  }
  return walls;
}

void add_corner_walls(std::vector<Wall>& walls, Polyline path, std::size_t first, std::size_t last,
                      double step_s) {
  const auto is_corner = [&](std::size_t k) {
    return k + 1 == path.size() || path[k + 1].turned_rad - path[k].turned_rad > kStraightOnRad;
  };
  std::size_t start = first;
  while (start > 0 && !is_corner(start)) --start;
  while (start < last) {
    std::size_t end = start + 1;
    while (!is_corner(end)) ++end;
    for (const Wall& wall : leg_walls(path, start, end, step_s)) {
      for (std::size_t edge = std::max(start, first); edge < std::min(end, last); ++edge) {
        const double passed_mm = path[edge].distance_mm - path[start].distance_mm;
        if (wall.to_mm < passed_mm || wall.from_mm > passed_mm + path[edge + 1].length_mm) continue;
        walls.push_back({edge - first, wall.kind, wall.point, wall.normal, wall.from_mm - passed_mm,
                         wall.to_mm - passed_mm});
      }
    }
    start = end;
  }
}

}  // namespace

std::vector<Wall> build_walls(Polyline path, std::size_t first, std::size_t last,
                              const Scales& scales) {
  // The band alone then does a wall's work, and a wall would bend a straight line under G61.
  if (scales.tolerance_mm <= kWallPromiseMm) return {};
  path = path.first(std::min(path.size(), last + kVerticesAhead));
  std::vector<Wall> walls;
  add_floors(walls, path, first, last, scales.band_mm);
  if (scales.is_inside_only) add_corner_walls(walls, path, first, last, scales.step_s);
  return walls;
}

}  // namespace swarf::planning
