// Stage 4: the quickest timing of a fitted curve that keeps every limit.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "lookahead/retime/rows.h"

namespace swarf::planning {

/// The timing of one span.
struct SpanRate {
  /// The Bernstein coefficients of b = (du/dt)².
  Eigen::Vector3d squared = Eigen::Vector3d::Ones();
  /// The b at which the jerk rows were linearised.
  double tangent_at = 1;
};

struct Retiming {
  std::vector<SpanRate> rates;
  /// The solve did not converge, and an even timing was slowed until it kept the limits.
  bool slowed = false;
};

/// `running` is the present timing of the first span, if the machine arrives there in motion: the
/// result starts with the same b and b', and may be nothing. From rest there is always a result.
/// Any result keeps all rows of all spans.
std::optional<Retiming> retime(std::span<const Span> spans, const std::optional<SpanRate>& running,
                               const Limits& limits);

}  // namespace swarf::planning
