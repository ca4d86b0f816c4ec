#include "lookahead/fit/banded_system.h"

#include "lookahead/fit/state.h"
#include "lookahead/vectors.h"

namespace swarf::planning {
namespace {

template <int N>
using SystemPoint = typename BandedSystem<N>::Point;

// The axes of a point, in registers.
template <int N, typename Pack>
class PackedAxes {
 public:
  using Axes = typename BandedSystem<N>::Axes;

  PackedAxes() = default;
  SWARF_INLINE explicit PackedAxes(const Axes& axes) {
    for (std::size_t i = 0; i < kPacks; ++i) packs_[i] = load_pack<Pack>(&axes[i * kWidth]);
  }
  SWARF_INLINE explicit PackedAxes(const double* values) {
    for (std::size_t axis = 0; axis < N; ++axis)
      packs_[axis / kWidth][axis % kWidth] = values[axis];
  }

  SWARF_INLINE double operator[](std::size_t axis) const {
    return packs_[axis / kWidth][axis % kWidth];
  }
  SWARF_INLINE void put(Axes& axes) const {
    for (std::size_t i = 0; i < kPacks; ++i) store_pack(&axes[i * kWidth], packs_[i]);
  }
  [[nodiscard]] SWARF_INLINE PackedAxes times(double factor) const {
    PackedAxes product;
    for (std::size_t i = 0; i < kPacks; ++i) product.packs_[i] = factor * packs_[i];
    return product;
  }
  SWARF_INLINE PackedAxes& add(double factor, const PackedAxes& other) {
    for (std::size_t i = 0; i < kPacks; ++i) packs_[i] += factor * other.packs_[i];
    return *this;
  }
  SWARF_INLINE void add(const PackedAxes& factors, const PackedAxes& other) {
    for (std::size_t i = 0; i < kPacks; ++i) packs_[i] += factors.packs_[i] * other.packs_[i];
  }

 private:
  static constexpr std::size_t kWidth = kLanesOf<Pack>;
  static constexpr std::size_t kPacks = (N + kWidth - 1) / kWidth;

  Pack packs_[kPacks]{};  // NOLINT(*-avoid-c-arrays): std::array would drop the vector attribute.
};

template <int N>
struct StartKernel {
  static constexpr std::size_t kMostLanes = 4;

  template <typename Pack>
  SWARF_INLINE static void run(SystemPoint<N>* points, std::span<const Spring<N>> springs) {
    using Packed = PackedAxes<N, Pack>;
    std::array<Packed, N> units;
    for (int axis = 0; axis < N; ++axis) units[axis] = Packed(Vector<N>::Unit(axis).eval().data());
    for (const Spring<N>& spring : springs) {
      for (int ahead = 0; ahead < 4; ++ahead) {
        const double stiffness = spring.stiffness[ahead];
        for (int axis = 0; axis < N; ++axis) {
          units[axis].times(stiffness).put(points->rows[axis][ahead]);
        }
      }
      Packed(spring.force.data()).put(points->right);
      ++points;
    }
  }
};

template <int N>
struct AddKernel {
  static constexpr std::size_t kMostLanes = 4;

  template <typename Pack>
  SWARF_INLINE static void run(SystemPoint<N>* points, const double* shares,
                               const double* stiffness, const double* force) {
    using Packed = PackedAxes<N, Pack>;
    const Packed push(force);
    std::array<Packed, N> columns;
    for (std::size_t axis = 0; axis < N; ++axis) columns[axis] = Packed(stiffness + axis * N);
#pragma GCC unroll 4
    for (int i = 0; i < 4; ++i) {
      SystemPoint<N>& point = points[i];
      Packed(point.right).add(shares[i], push).put(point.right);
#pragma GCC unroll 4
      for (int j = i; j < 4; ++j) {
        const double share = shares[i] * shares[j];
        for (int axis = 0; axis < N; ++axis) {
          Packed(point.rows[axis][j - i]).add(share, columns[axis]).put(point.rows[axis][j - i]);
        }
      }
    }
  }
};

template <int N>
struct SolveKernel {
  static constexpr std::size_t kMostLanes = 4;

  template <typename Pack>
  SWARF_INLINE static void run(SystemPoint<N>* points, std::size_t count) {
    const std::size_t past = count - 3;
    for (std::size_t point = 3; point < past; ++point) eliminate<Pack>(points + point);
    for (std::size_t point = past; point < count; ++point) points[point].right.fill(0);
    for (std::size_t point = past; point-- > 3;) substitute<Pack>(points + point);
  }

  // Leaves each row of the point divided by minus its pivot, and its right side by the pivot.
  template <typename Pack>
  SWARF_INLINE static void eliminate(SystemPoint<N>* points) {
    using Packed = PackedAxes<N, Pack>;
    auto& factors = points->rows;
    std::array<std::array<Packed, 4>, N> rows;
    std::array<double, N> rights{};
#pragma GCC unroll 4
    for (int axis = 0; axis < N; ++axis) {
      rights[axis] = points->right[axis];
      for (int ahead = 0; ahead < 4; ++ahead) rows[axis][ahead] = Packed(factors[axis][ahead]);
      for (int pivot = 0; pivot < axis; ++pivot) {
        const double factor = factors[pivot][0][axis];
        rights[axis] += factor * rights[pivot];
        for (int ahead = 0; ahead < 4; ++ahead) rows[axis][ahead].add(factor, rows[pivot][ahead]);
      }
      const double inverse = -1 / rows[axis][0][axis];
      for (int ahead = 0; ahead < 4; ++ahead) {
        rows[axis][ahead].times(inverse).put(factors[axis][ahead]);
      }
      points->right[axis] = -inverse * rights[axis];
    }
#pragma GCC unroll 4
    for (int below = 1; below < 4; ++below) {
      Packed right(points[below].right);
#pragma GCC unroll 4
      for (int axis = 0; axis < N; ++axis) {
        right.add(rights[axis], Packed(factors[axis][below]));
#pragma GCC unroll 4
        for (int ahead = below; ahead < 4; ++ahead) {
          auto& target = points[below].rows[axis][ahead - below];
          Packed sum(target);
          for (int pivot = 0; pivot < N; ++pivot) {
            sum.add(factors[pivot][below][axis], rows[pivot][ahead]);
          }
          sum.put(target);
        }
      }
      right.put(points[below].right);
    }
  }

  template <typename Pack>
  SWARF_INLINE static void substitute(SystemPoint<N>* points) {
    using Packed = PackedAxes<N, Pack>;
    std::array<double, N> solution{};
#pragma GCC unroll 4
    for (int axis = N - 1; axis >= 0; --axis) {
      const auto& row = points->rows[axis];
      Packed terms;
      for (int ahead = 3; ahead > 0; --ahead) {
        terms.add(Packed(row[ahead]), Packed(points[ahead].right));
      }
      double value = points->right[axis];
      for (int other = 0; other < N; ++other) value += terms[other];
      for (int other = N - 1; other > axis; --other) value += row[0][other] * solution[other];
      solution[axis] = value;
    }
    Packed(solution.data()).put(points->right);
  }
};

}  // namespace

template <int N>
void BandedSystem<N>::start(std::span<const Spring<N>> springs) {
  count_ = springs.size();
  if (points_.size() < count_) points_.resize(count_);
  run_in_vectors<StartKernel<N>>(points_.data(), springs);
}

template <int N>
void BandedSystem<N>::add(std::size_t point, const Eigen::Vector4d& shares,
                          const Eigen::Matrix<double, N, N>& stiffness, const Vector<N>& force) {
  run_in_vectors<AddKernel<N>>(&points_[point], shares.data(), stiffness.data(), force.data());
}

template <int N>
void BandedSystem<N>::solve() {
  run_in_vectors<SolveKernel<N>>(points_.data(), count_);
}

#define SWARF_INSTANTIATE(N) template class BandedSystem<N>;
SWARF_FOR_EACH_FIT_SIZE(SWARF_INSTANTIATE)
#undef SWARF_INSTANTIATE

}  // namespace swarf::planning
