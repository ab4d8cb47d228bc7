// All threading.
#pragma once

#include <algorithm>
#include <atomic>
#include <functional>

#include "runtime/span.hpp"
#include "runtime/watchdog.hpp"

namespace breakstat {

// Runs `work` once on each of at most `threads` threads, the caller among them, and rethrows the
// first exception.
void run_team(Index threads, const std::function<void()>& work);

// Deals out 0 ... count - 1 in chunks. Each thread makes one worker, which owns its scratch memory,
// and calls worker(from, to) for each chunk it takes.
template <class MakeWorker>
void parallel_chunks(Index count, Index chunk, Index threads, const MakeWorker& make_worker) {
  std::atomic<Index> next{0};
  run_team(std::min(threads, divide_up(count, chunk)), [&] {
    auto worker = make_worker();
    for (Index from = next.fetch_add(chunk); from < count; from = next.fetch_add(chunk)) {
      poll_interrupt();
      worker(from, std::min(from + chunk, count));
    }
  });
}

}  // namespace breakstat
