// b is a C1 quadratic B-spline with control values x. Minimising the time, about
// sum of width / sqrt(x), under the rows is a convex problem once 1 / sqrt(b) in the jerk rows is
// replaced by a tangent, which lies below it and so errs on the safe side. A primal-dual interior
// point method solves it. Each row touches three neighbouring x, so a Newton step is one
// pentadiagonal solve, whatever the number of axes.
#include "lookahead/retime/retime.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "lookahead/retime/sweeps.h"

namespace swarf::planning {
namespace {

constexpr int kMostIterations = 80;
// The barrier weight, at the start and at the end. The time lost is about that share of a step
// for each row that binds.
constexpr double kFirstBarrier = 0.03;
constexpr double kLastBarrier = 1e-4;
constexpr double kFirstSquaredRate = 0.8;
// The rows may be passed by this much, which the planner's reserve on every limit covers.
constexpr double kFeasible = 1e-7;
constexpr double kToBoundary = 0.98;
constexpr double kMostFall = 0.6;
constexpr double kStalledStep = 0.02;
constexpr int kMostStalls = 6;

// One row of the Newton system: the diagonal, the two entries right of it, and the right side.
struct NewtonRow {
  double diagonal = 0;
  double next = 0;
  double far = 0;
  double right = 0;
};

class Solver {
 public:
  Solver(std::span<const Span> spans, const std::optional<SpanRate>& running, const Limits& limits);

  bool solve();
  // Scales b down until every row holds.
  void slow_to_limits();
  [[nodiscard]] std::vector<SpanRate> rates() const;

 private:
  struct Residuals {
    double violation = 0;
    double barrier = 0;
  };

  [[nodiscard]] Eigen::Vector3d bernstein(std::size_t span) const;
  Residuals assemble(Sweep sweep);
  void solve_system();
  double step_length();

  std::size_t spans_;
  std::size_t fixed_;  // How many of the first x are given.
  std::vector<Batch> batches_;
  Rows rows_;
  std::vector<double> x_;     // Two more than there are spans, then padding for the last batch.
  std::vector<double> step_;  // Likewise.
  Eigen::ArrayXd cost_;       // The nominal time that each x governs, in narrowest spans.
  Eigen::ArrayXd inverse_x_;
  Eigen::ArrayXd gradient_;
  std::vector<NewtonRow> factors_;
};

Solver::Solver(std::span<const Span> spans, const std::optional<SpanRate>& running,
               const Limits& limits)
    : spans_(spans.size()),
      fixed_(running ? 2 : 0),
      batches_((spans_ + kLanes - 1) / kLanes),
      x_(kLanes * batches_.size() + 2, kFirstSquaredRate),
      step_(x_.size() + 2, 0.0),
      cost_(Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(spans_ + 2))),
      factors_(spans_ + 2) {
  constexpr std::size_t kUsualRows = 9;
  rows_.speed.reserve(kUsualRows * batches_.size());
  rows_.acceleration.reserve(kUsualRows * batches_.size());
  rows_.jerk.reserve(kUsualRows * batches_.size());
  for (std::size_t i = 0; i < batches_.size(); ++i) {
    add_rows(spans, kLanes * i, limits, rows_);
    batches_[i].past_speed = rows_.speed.size();
    batches_[i].past_acceleration = rows_.acceleration.size();
    batches_[i].past_jerk = rows_.jerk.size();
    batches_[i].tangent_at.fill(1);
  }
  const double unit_s = std::ranges::min_element(spans, {}, &Span::width_s)->width_s;
  for (std::size_t i = 0; i < spans_; ++i) {
    Batch& batch = batches_[i / kLanes];
    const double width_s = spans[i].width_s;
    batch.early[i % kLanes] = width_s / (width_s + (i > 0 ? spans[i - 1].width_s : 0));
    batch.late[i % kLanes] = width_s / (width_s + (i + 1 < spans_ ? spans[i + 1].width_s : 0));
    batch.live[i % kLanes] = batch.movable[i % kLanes] = 1;
    cost_.segment<3>(static_cast<Eigen::Index>(i)) += width_s / (3 * unit_s);
  }
  if (!running) return;
  x_[0] = running->squared[0];
  x_[1] = running->squared[1];
  for (std::size_t i = 2; i < spans_ + 2; ++i) x_[i] = x_[i - 1] + 0.1 * (x_[i] - x_[i - 1]);
  // The given start is known to be feasible only under the tangent that it was solved with.
  batches_[0].tangent_at[0] = running->tangent_at;
  batches_[0].movable[0] = 0;
}

Eigen::Vector3d Solver::bernstein(std::size_t span) const {
  const Batch& batch = batches_[span / kLanes];
  const double* x = &x_[span];
  return {x[1] + batch.early[span % kLanes] * (x[0] - x[1]), x[1],
          x[1] + batch.late[span % kLanes] * (x[2] - x[1])};
}

// Applies the step just taken to the slacks and duals, and finds the terms of the next Newton
// system, in one pass over the rows: they are too many for the cache.
Solver::Residuals Solver::assemble(Sweep sweep) {
  sweep.x = x_.data();
  run_sweep(sweep, batches_, rows_);
  Lanes worst{};
  Lanes gaps{};
  for (const Batch& batch : batches_) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      worst[lane] = std::max(worst[lane], batch.worst[lane]);
      gaps[lane] += batch.gap[lane];
    }
  }
  const std::size_t bounds =
      rows_.speed.size() + 2 * (rows_.acceleration.size() + rows_.jerk.size());
  return {std::ranges::max(worst),
          std::accumulate(gaps.begin(), gaps.end(), 0.0) / static_cast<double>(kLanes * bounds)};
}

// Adds the objective, 2 cost / sqrt(x), and solves by LDL'.
void Solver::solve_system() {
  inverse_x_ = Eigen::ArrayXd::Map(x_.data(), cost_.size()).inverse();
  gradient_ = cost_ * inverse_x_ * inverse_x_.sqrt();
  NewtonRow row;
  NewtonRow below;
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    NewtonRow lowest;
    if (i < spans_) {
      const NewtonTerms& terms = batches_[i / kLanes].terms;
      const std::size_t lane = i % kLanes;
      row = {row.diagonal + terms.h00[lane], row.next + terms.h01[lane], terms.h02[lane],
             row.right + terms.force[0][lane]};
      below = {below.diagonal + terms.h11[lane], terms.h12[lane], 0,
               below.right + terms.force[1][lane]};
      lowest = {terms.h22[lane], 0, 0, terms.force[2][lane]};
    }
    if (i >= fixed_) {
      const double gradient = gradient_.data()[i];
      const double inverse = 1 / (row.diagonal + 1.5 * gradient * inverse_x_.data()[i]);
      const double right = row.right + gradient;
      const NewtonRow factor{1, row.next * inverse, row.far * inverse, right * inverse};
      below.diagonal -= row.next * row.next * inverse;
      below.next -= factor.next * row.far;
      below.right -= factor.next * right;
      lowest.diagonal -= factor.far * row.far;
      lowest.right -= factor.far * right;
      factors_[i] = factor;
    }
    row = below;
    below = lowest;
  }
  double next = 0;
  double far = 0;
  for (std::size_t i = factors_.size(); i-- > fixed_;) {
    step_[i] = factors_[i].right - factors_[i].far * far - factors_[i].next * next;
    far = std::exchange(next, step_[i]);
  }
}

// Completes the slack steps, and gives the longest step that keeps slacks and x positive.
double Solver::step_length() {
  const auto step = Eigen::ArrayXd::Map(step_.data(), cost_.size());
  if (!std::isfinite(step.sum())) return 0;
  run_sweep({.kind = Sweep::Kind::kPredict, .x = step_.data()}, batches_, rows_);
  Lanes shrink{};
  for (const Batch& batch : batches_) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      shrink[lane] = std::max(shrink[lane], batch.shrink[lane]);
    }
  }
  const double fall = -(step * inverse_x_).minCoeff();
  return 1 / std::max({1.0, std::ranges::max(shrink) / kToBoundary, fall / kMostFall});
}

bool Solver::solve() {
  Sweep sweep{.step_barrier = kFirstBarrier, .barrier = kFirstBarrier / 2, .moves_tangents = true};
  int stalls = 0;
  for (int iteration = 0; iteration < kMostIterations && stalls < kMostStalls; ++iteration) {
    const Residuals now = assemble(sweep);
    if (now.violation <= kFeasible && now.barrier < 1.5 * kLastBarrier) return true;

    solve_system();
    const double length = step_length();
    if (!(length > 0)) break;
    for (std::size_t i = fixed_; i < spans_ + 2; ++i) x_[i] += length * step_[i];
    stalls = length < kStalledStep ? stalls + 1 : 0;

    // The further the step got, the harder the barrier is lowered.
    double cut = 0.6;
    if (length > 0.2) cut = 0.3;
    if (length > 0.5) cut = 0.1;
    sweep = {.kind = Sweep::Kind::kAdvance,
             .step_length = length,
             .step_barrier = sweep.barrier,
             .barrier = std::max(kLastBarrier, cut * std::lerp(now.barrier, sweep.barrier, length)),
             // The tangents follow the solution until it is nearly found; the rest is convex.
             .moves_tangents = now.barrier > 3 * kLastBarrier};
  }
  return false;
}

void Solver::slow_to_limits() {
  constexpr double kSlowing = 0.9;
  for (;;) {
    // A tangent above all of b lies above zero there, so slow enough motion always passes.
    for (std::size_t i = 0; i < spans_; ++i) {
      batches_[i / kLanes].tangent_at[i % kLanes] = bernstein(i).maxCoeff();
    }
    const double load = 1 + assemble({}).violation;
    if (load <= 1) return;
    for (double& x : x_) x *= std::min(kSlowing, 1 / std::sqrt(load));
  }
}

std::vector<SpanRate> Solver::rates() const {
  std::vector<SpanRate> rates(spans_);
  for (std::size_t i = 0; i < spans_; ++i) {
    rates[i] = {bernstein(i), batches_[i / kLanes].tangent_at[i % kLanes]};
  }
  return rates;
}

}  // namespace

std::optional<Retiming> retime(std::span<const Span> spans, const std::optional<SpanRate>& running,
                               const Limits& limits) {
  Solver solver(spans, running, limits);
  const bool solved = solver.solve();
  if (!solved && running) return std::nullopt;
  if (!solved) solver.slow_to_limits();
  return Retiming{solver.rates(), !solved};
}

}  // namespace swarf::planning
