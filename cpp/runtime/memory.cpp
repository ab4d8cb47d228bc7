#include "runtime/memory.hpp"

#include <sys/mman.h>

#include <memory>

namespace breakstat {

void advise_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 1 << 21;
  if (std::align(kHugePage, kHugePage, start, bytes) == nullptr) return;
  madvise(start, bytes / kHugePage * kHugePage, MADV_HUGEPAGE);  // A refusal costs only time.
#endif
}

}  // namespace breakstat
