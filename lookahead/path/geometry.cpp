#include "lookahead/path/geometry.h"

#include <Eigen/Core>
#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>

#include "lookahead/path/nurbs.h"

namespace swarf {
namespace {

// Less travel than this is rounding from offsets and unit changes, not a move.
constexpr double kNoTravelMm = 1e-9;

Eigen::Vector3d xyz(const Pose& pose) { return {pose[kX], pose[kY], pose[kZ]}; }
Point3 plain(const Eigen::Vector3d& v) { return {v.x(), v.y(), v.z()}; }

// In three axes.
Eigen::Vector3d step_of(const Segment& segment, std::size_t first_axis) {
  return Eigen::Vector3d(&segment.end[first_axis]) - Eigen::Vector3d(&segment.start[first_axis]);
}

double travel(const Segment& segment, std::size_t first_axis) {
  return step_of(segment, first_axis).norm();
}

bool travels(const Segment& segment, std::size_t first_axis) {
  return step_of(segment, first_axis).squaredNorm() > kNoTravelMm * kNoTravelMm;
}

struct ArcPoint {
  double share;
  double coordinate;
};

// Halves the arc only where it could still leave the box.
void include_bulges(Bounds& box, const ArcCurve& curve, std::size_t axis, ArcPoint from,
                    ArcPoint to) {
  const double width = to.share - from.share;
  const double doubt_mm = curve.bend_mm() * width * width / 8 - kBoundsErrorMm;
  const auto [low, high] = std::minmax(from.coordinate, to.coordinate);
  if (!(low - doubt_mm < box.low[axis] || high + doubt_mm > box.high[axis])) return;
  const double share = from.share + width / 2;
  const ArcPoint middle{share, curve.at(share)[axis]};
  box.low[axis] = std::min(box.low[axis], middle.coordinate);
  box.high[axis] = std::max(box.high[axis], middle.coordinate);
  include_bulges(box, curve, axis, from, middle);
  include_bulges(box, curve, axis, middle, to);
}

}  // namespace

FeedAxes feed_axes(const Segment& segment) {
  if (!std::holds_alternative<Line>(segment.shape) || travels(segment, kX)) {
    return FeedAxes::kXyz;
  }
  return travels(segment, kU) ? FeedAxes::kUvw : FeedAxes::kRotary;
}

double feed_length(const Segment& segment) {
  if (const auto* arc = std::get_if<Arc>(&segment.shape)) {
    return ArcCurve(segment, *arc).length_mm();
  }
  if (const auto* nurbs = std::get_if<Nurbs>(&segment.shape)) return nurbs_length_mm(*nurbs);
  const FeedAxes axes = feed_axes(segment);
  if (axes == FeedAxes::kXyz) return travel(segment, kX);
  return travel(segment, axes == FeedAxes::kUvw ? kU : kA);
}

void Bounds::include(const Pose& pose) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    low[axis] = std::min(low[axis], pose[axis]);
    high[axis] = std::max(high[axis], pose[axis]);
  }
}

Bounds bounds(const Segment& segment) {
  Bounds box{segment.start, segment.start};
  box.include(segment.end);
  if (const auto* arc = std::get_if<Arc>(&segment.shape)) {
    const ArcCurve curve(segment, *arc);
    for (const std::size_t axis : {kX, kY, kZ}) {
      if (std::abs(arc->normal[axis]) == 1) continue;
      include_bulges(box, curve, axis, {0, segment.start[axis]}, {1, segment.end[axis]});
    }
  } else if (const auto* nurbs = std::get_if<Nurbs>(&segment.shape)) {
    NurbsChords chords(*nurbs, kBoundsErrorMm);
    Pose pose = segment.start;
    while (const auto point = chords.next()) {
      std::ranges::copy(*point, pose.begin());
      box.include(pose);
    }
  }
  return box;
}

ArcCurve::ArcCurve(const Segment& segment, const Arc& arc)
    : start_(segment.start), end_(segment.end), sweep_rad_(arc.sweep_rad) {
  const Eigen::Vector3d centre(arc.centre.data());
  const Eigen::Vector3d normal(arc.normal.data());
  const Eigen::Vector3d foot = centre + normal * normal.dot(xyz(start_) - centre);
  const Eigen::Vector3d climb = normal * normal.dot(xyz(end_) - xyz(start_));
  const Eigen::Vector3d to_start = xyz(start_) - foot;
  const Eigen::Vector3d to_end = xyz(end_) - foot - climb;
  start_radius_mm_ = to_start.norm();
  growth_mm_ = to_end.norm() - start_radius_mm_;

  // A spiral that starts on its axis takes its bearing from the end.
  const Eigen::Vector3d outward =
      start_radius_mm_ > kNoTravelMm
          ? to_start.normalized()
          : Eigen::Vector3d(Eigen::AngleAxisd(-sweep_rad_, normal) * to_end.normalized());
  foot_ = plain(foot);
  outward_ = plain(outward);
  forward_ = plain(normal.cross(outward));
  climb_ = plain(climb);
}

Pose ArcCurve::at(double share) const {
  Pose pose{};
  const double radius_mm = start_radius_mm_ + share * growth_mm_;
  const double out_mm = radius_mm * std::cos(share * sweep_rad_);
  const double on_mm = radius_mm * std::sin(share * sweep_rad_);
  for (std::size_t axis = kX; axis <= kZ; ++axis) {
    pose[axis] =
        foot_[axis] + out_mm * outward_[axis] + on_mm * forward_[axis] + share * climb_[axis];
  }
  for (std::size_t axis = kA; axis < kAxisCount; ++axis) {
    pose[axis] = start_[axis] + share * (end_[axis] - start_[axis]);
  }
  return pose;
}

double ArcCurve::length_mm() const {
  const double climb_mm = std::hypot(climb_[0], climb_[1], climb_[2]);
  const auto pace_mm = [&](double share) {
    return std::hypot((start_radius_mm_ + share * growth_mm_) * sweep_rad_, growth_mm_, climb_mm);
  };
  return (pace_mm(0) + 4 * pace_mm(0.5) + pace_mm(1)) / 6;  // Simpson's rule.
}

double ArcCurve::bend_mm() const {
  const double radius_mm = start_radius_mm_ + std::max(growth_mm_, 0.0);
  return std::hypot(radius_mm * sweep_rad_ * sweep_rad_, 2 * growth_mm_ * sweep_rad_);
}

}  // namespace swarf
