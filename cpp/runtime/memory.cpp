#include "runtime/memory.hpp"

#ifdef __linux__
#include <sys/mman.h>
#include <unistd.h>
#endif

#include <cstdint>

namespace breakstat {

void advise_huge_pages([[maybe_unused]] void* start, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t kHugePage = 1 << 21;
  if (bytes < kHugePage) return;
  // Advice up to the buffer's very ends lets neighbouring buffers share a huge page.
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  const std::size_t offset = reinterpret_cast<std::uintptr_t>(start) % page;
  madvise(static_cast<char*>(start) - offset, bytes + offset, MADV_HUGEPAGE);  // It may refuse.
#endif
}

}  // namespace breakstat
