// Runs a kernel in the widest vector instructions that the processor has. A kernel never mixes its
// lanes and no operation is fused, so every width gives the same bits.
#pragma once

#include <cstddef>
#include <cstring>

#if defined(__x86_64__) && __has_include(<sys/platform/x86.h>)
#ifndef _Bool
#define _Bool bool  // NOLINT(bugprone-reserved-identifier): the header is written for C.
#endif
#include <sys/platform/x86.h>
#endif

// All of a kernel must be compiled into the function that names its instructions. No vector is then
// passed in a call, so the warning that their calling conventions differ does not apply.
#pragma GCC diagnostic ignored "-Wpsabi"
#define SWARF_INLINE [[gnu::always_inline]] inline

namespace swarf::planning {

/// Every x86-64 and 64-bit ARM has these.
using TwoLanes [[gnu::vector_size(16)]] = double;

template <typename Pack>
inline constexpr std::size_t kLanesOf = sizeof(Pack) / sizeof(double);

template <typename Pack>
SWARF_INLINE Pack load_pack(const double* values) {
  Pack pack;
  std::memcpy(&pack, values, sizeof pack);
  return pack;
}

template <typename Pack>
SWARF_INLINE void store_pack(double* values, const Pack& pack) {
  std::memcpy(values, &pack, sizeof pack);
}

#ifdef CPU_FEATURE_ACTIVE
using FourLanes [[gnu::vector_size(32)]] = double;
using EightLanes [[gnu::vector_size(64)]] = double;

template <typename Kernel, typename... Arguments>
[[gnu::target("avx2")]] void run_in_avx2(Arguments... arguments) {
  Kernel::template run<FourLanes>(arguments...);
}

template <typename Kernel, typename... Arguments>
[[gnu::target("avx512f")]] void run_in_avx512(Arguments... arguments) {
  Kernel::template run<EightLanes>(arguments...);
}
#endif

/// Calls `Kernel::run<Pack>(arguments...)`, with a Pack of at most `Kernel::kMostLanes` doubles.
template <typename Kernel, typename... Arguments>
void run_in_vectors(Arguments... arguments) {
#ifdef CPU_FEATURE_ACTIVE
  // The C library is asked, not the processor, so that GLIBC_TUNABLES can turn either set off.
  if constexpr (Kernel::kMostLanes >= kLanesOf<EightLanes>) {
    static const bool kHasAvx512 = CPU_FEATURE_ACTIVE(AVX512F);
    if (kHasAvx512) {
      run_in_avx512<Kernel>(arguments...);
      return;
    }
  }
  static const bool kHasAvx2 = CPU_FEATURE_ACTIVE(AVX2);
  if (kHasAvx2) {
    run_in_avx2<Kernel>(arguments...);
    return;
  }
#endif
  Kernel::template run<TwoLanes>(arguments...);
}

}  // namespace swarf::planning
