#include "tools/job/heap.h"

#include <malloc.h>
#include <sys/mman.h>

#include <cstdint>
#include <cstdlib>

namespace swarf {
namespace {

constexpr std::size_t kHugePageBytes = std::size_t{2} << 20U;
// Only the part that is used takes memory.
constexpr int kHeapReserveBytes = 16 << 20;

// All of this is advice. If the allocator or the kernel ignores it, only time is lost.
void* advise_heap() {
  // NOLINTBEGIN(concurrency-mt-unsafe): there is no other thread yet.
  mallopt(M_MMAP_THRESHOLD, 2 * kHeapReserveBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * kHeapReserveBytes);
  // NOLINTEND(concurrency-mt-unsafe)
  void* spacer = std::malloc(kHeapReserveBytes);
  if (spacer == nullptr) return nullptr;
  const std::size_t gap =
      kHugePageBytes - reinterpret_cast<std::uintptr_t>(spacer) % kHugePageBytes;
  madvise(static_cast<char*>(spacer) + gap, kHeapReserveBytes - gap, MADV_HUGEPAGE);
  // What lies before the first huge page stays taken, so that later blocks come from beyond it.
  return std::realloc(spacer, gap);
}

}  // namespace

void prepare_heap_for_planning() {
  [[maybe_unused]] static const void* const kSpacer = advise_heap();
}

}  // namespace swarf
