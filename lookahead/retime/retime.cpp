// b is a C1 quadratic B-spline with control values x. Minimising the time, about
// sum of width / sqrt(x), under the rows is a convex problem once 1 / sqrt(b) in the jerk rows is
// replaced by a tangent, which lies below it and so errs on the safe side. A primal-dual interior
// point method solves it. Each row touches three neighbouring x, so a Newton step is one
// pentadiagonal solve, whatever the number of axes.
//
// There is no line search, in which the one worst row would hold back the whole window. Each
// variable takes its full step, or as much of it as its own bounds allow. No promise rests on how
// the solution is found: the last sweep measures every row.
#include "lookahead/retime/retime.h"

#include <cmath>
#include <numeric>
#include <utility>

#include "lookahead/retime/sweeps.h"

namespace swarf::planning {
namespace {

// The barrier weight, at the start and at the end. The time lost is about that share of a step
// for each row that binds.
constexpr double kFirstBarrier = 0.03;
constexpr double kLastBarrier = 2e-4;
// The barrier stays at this share of the worst violation, or the steps lose their way.
constexpr double kBarrierPerViolation = 0.002;
constexpr double kFirstSquaredRate = 0.8;
// The rows may be passed by this much, which the planner's reserve on every limit covers.
constexpr double kFeasible = 1e-7;
// The largest share by which the last step may have moved an x.
constexpr double kSettledChange = 0.1;

// How far one step may go.
struct Gait {
  int most_steps;
  double barrier_cut;    // The share of the barrier weight that is left after a step.
  double least_x_share;  // Likewise of an x, at least.
  StepBounds bounds;
};
// The bold one takes about ten steps, and fails on one hostile window in some thousands.
constexpr Gait kBold{40, 0.3, 0.2, {.least_slack = 0.3, .least_dual = 0.4, .most_dual = 3}};
constexpr Gait kCareful{200, 0.7, 0.4, {.least_slack = 0.7, .least_dual = 0.7, .most_dual = 1.5}};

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

  // Each call starts afresh.
  bool solve(const Gait& gait);
  // From rest only. Scales an even b down until every row holds.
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
  void start();

  std::size_t spans_;
  std::optional<SpanRate> running_;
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
      running_(running),
      fixed_(running ? 2 : 0),
      batches_((spans_ + kLanes - 1) / kLanes),
      x_(kLanes * batches_.size() + 2, kFirstSquaredRate),
      step_(x_.size(), 0.0),
      cost_(Eigen::ArrayXd::Zero(static_cast<Eigen::Index>(spans_ + 2))),
      factors_(spans_ + 2) {
  constexpr std::size_t kUsualRows = 9;
  rows_.speed.reserve(batches_.size());
  rows_.acceleration.reserve(kUsualRows * batches_.size());
  rows_.jerk.reserve(kUsualRows * batches_.size());
  for (std::size_t i = 0; i < batches_.size(); ++i) {
    add_rows(spans, kLanes * i, limits, rows_);
    batches_[i].past_acceleration = rows_.acceleration.size();
    batches_[i].past_jerk = rows_.jerk.size();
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
}

void Solver::start() {
  std::ranges::fill(x_, kFirstSquaredRate);
  for (Batch& batch : batches_) batch.tangent_at.fill(1);
  if (!running_) return;
  x_[0] = running_->squared[0];
  x_[1] = running_->squared[1];
  for (std::size_t i = 2; i < spans_ + 2; ++i) x_[i] = x_[i - 1] + 0.1 * (x_[i] - x_[i - 1]);
  // The given start is known to be feasible only under the tangent that it was solved with.
  batches_[0].tangent_at[0] = running_->tangent_at;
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
      3 * rows_.speed.size() + 2 * (rows_.acceleration.size() + rows_.jerk.size());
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

bool Solver::solve(const Gait& gait) {
  start();
  Sweep sweep{.step_barrier = kFirstBarrier,
              .barrier = kFirstBarrier / 2,
              .bounds = gait.bounds,
              .moves_tangents = true};
  double change = 1;
  for (int steps = 0; steps < gait.most_steps; ++steps) {
    const Residuals now = assemble(sweep);
    if (now.violation <= kFeasible && now.barrier < 1.5 * kLastBarrier && change < kSettledChange) {
      return true;
    }

    solve_system();
    const auto shares = (Eigen::ArrayXd::Map(step_.data(), cost_.size()) * inverse_x_).abs();
    if (!std::isfinite(shares.sum())) break;
    change = shares.maxCoeff();
    for (std::size_t i = fixed_; i < spans_ + 2; ++i) {
      x_[i] = std::max(x_[i] + step_[i], gait.least_x_share * x_[i]);
    }
    sweep.is_first = false;
    sweep.step_barrier = sweep.barrier;
    sweep.barrier = std::max({kLastBarrier, gait.barrier_cut * sweep.barrier,
                              std::min(kFirstBarrier, kBarrierPerViolation * now.violation)});
    // The tangents follow the solution until it is nearly found; the rest is convex.
    sweep.moves_tangents = sweep.step_barrier > kLastBarrier;
  }
  return false;
}

void Solver::slow_to_limits() {
  constexpr double kSlowing = 0.9;
  start();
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
  const bool solved = solver.solve(kBold) || solver.solve(kCareful);
  if (!solved && running) return std::nullopt;
  if (!solved) solver.slow_to_limits();
  return Retiming{solver.rates(), !solved};
}

}  // namespace swarf::planning
