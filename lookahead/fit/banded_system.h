// A symmetric positive definite system in control points that each touch the next three. Eigen has
// no banded solver, and its sparse one takes several times as long at this size.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "lookahead/fit/cubic.h"

namespace swarf::planning {

/// Solves by LDL', with the first three and last three points held at zero. The N axes of a point
/// may be coupled.
template <int N>
class BandedSystem {
 public:
  using Block = Eigen::Matrix<double, N, N>;

  /// Works in `storage`. Every point must then be `set`.
  BandedSystem(std::vector<double>& storage, std::size_t points) : points_(points) {
    storage.resize(std::max(storage.size(), points * N * (kWidth + 1)));
    rows_ = storage.data();
    right_ = rows_ + points * N * kWidth;
  }

  /// `stiffness` couples each axis of the point with the same axis of itself and the next three.
  void set(std::size_t point, const std::array<double, 4>& stiffness, const Vector<N>& force) {
    for (int axis = 0; axis < N; ++axis) {
      double* entries = row(point * N + axis);
      for (int column = 0; column < kWidth; ++column) {
        entries[column] = column % N == axis ? stiffness[column / N] : 0;
      }
      right_[point * N + axis] = force[axis];
    }
  }
  void add_force(std::size_t point, const Vector<N>& force) {
    Eigen::Map<Vector<N>>{&right_[point * N]} += force;
  }
  /// Adds to the block that couples `point` with the one `ahead` of it.
  void add_block(std::size_t point, std::size_t ahead, double factor, const Block& symmetric) {
    for (int axis = 0; axis < N; ++axis) {
      Eigen::Map<Vector<N>>{row(point * N + axis) + ahead* N} += factor * symmetric.col(axis);
    }
  }
  /// Adds a spring on one axis, which acts on four points by these shares.
  void add_to_axis(std::size_t point, int axis, const Eigen::Vector4d& shares, double stiffness,
                   double force) {
    for (int i = 0; i < 4; ++i) {
      const std::size_t index = (point + i) * N + axis;
      right_[index] += shares[i] * force;
      for (int j = i; j < 4; ++j)
        row(index)[(j - i) * N + axis] += shares[i] * stiffness * shares[j];
    }
  }

  void solve() {
    const std::size_t past = points_ - 3;
    for (std::size_t point = 3; point < past; ++point) eliminate(point * N);
    std::fill_n(right_ + past * N, 3 * N, 0.0);
    for (std::size_t point = past; point-- > 3;) substitute(point * N);
  }

  [[nodiscard]] Vector<N> solution(std::size_t point) const {
    return Vector<N>(&right_[point * N]);
  }

 private:
  // A row has the columns from the start of its own point on.
  static constexpr int kWidth = 4 * N;

  [[nodiscard]] double* row(std::size_t index) { return rows_ + index * kWidth; }

  void eliminate(std::size_t base) {
    double* __restrict rows = row(base);
    double* __restrict rights = right_ + base;
#pragma GCC unroll 4
    for (int pivot = 0; pivot < N; ++pivot) {
      std::array<double, kWidth> entries;
      std::copy_n(rows + pivot * kWidth, kWidth, entries.begin());
      const double inverse = 1 / entries[pivot];
      const double right = rights[pivot];
#pragma GCC unroll 16
      for (int below = pivot + 1; below < kWidth; ++below) {
        const double factor = entries[below] * inverse;
        double* target = rows + below * kWidth - below / N * N;
        for (int column = below; column < kWidth; ++column) {
          target[column] -= factor * entries[column];
        }
        rights[below] -= factor * right;
        rows[pivot * kWidth + below] = factor;
      }
      rights[pivot] = right * inverse;
    }
  }

  void substitute(std::size_t base) {
    for (int pivot = N - 1; pivot >= 0; --pivot) {
      const double* entries = row(base + pivot);
      double value = right_[base + pivot];
      for (int column = kWidth - 1; column > pivot; --column) {
        value -= entries[column] * right_[base + column];
      }
      right_[base + pivot] = value;
    }
  }

  std::size_t points_;
  double* rows_;
  double* right_;
};

}  // namespace swarf::planning
