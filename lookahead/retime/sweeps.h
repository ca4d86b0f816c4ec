// The passes of the interior-point method over all rows, a span in each lane of a vector.
#pragma once

#include <cstddef>
#include <vector>

#include "lookahead/retime/rows.h"

namespace swarf::planning {

/// What a batch adds to the Newton system, by each span's three x.
struct NewtonTerms {
  Lanes h00, h01, h02, h11, h12, h22;
  std::array<Lanes, 3> force;
};

struct Batch {
  // B0 = early x0 + (1 - early) x1, B1 = x1, B2 = (1 - late) x1 + late x2.
  Lanes early{};
  Lanes late{};
  Lanes live{};     ///< 1 where the lane has a span, else 0.
  Lanes movable{};  ///< Likewise, where the tangent may follow b.
  /// The b at which the jerk rows are linearised.
  Lanes tangent_at{};

  NewtonTerms terms{};
  Lanes gap{};    ///< The sum of slack times dual.
  Lanes worst{};  ///< The most by which a row is passed.

  /// Where its rows end, and the next batch's start.
  std::size_t past_acceleration = 0;
  std::size_t past_jerk = 0;
};

/// What one step may make of a slack or a dual, as multiples of its last value.
struct StepBounds {
  double least_slack;
  double least_dual;
  double most_dual;
};

/// Brings the slacks and duals up to date with `x`, and sets each batch's `terms`, `gap` and
/// `worst`.
struct Sweep {
  /// Two more than the batches have lanes.
  const double* x = nullptr;
  bool is_first = true;     ///< There are no slacks and duals yet.
  double step_barrier = 0;  ///< The barrier weight that the step to `x` was for.
  double barrier = 0;
  StepBounds bounds{};
  bool moves_tangents = false;
};

void run_sweep(const Sweep& sweep, std::vector<Batch>& batches, Rows& rows);

}  // namespace swarf::planning
