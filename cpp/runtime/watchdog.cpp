#include "runtime/watchdog.hpp"

namespace breakstat {
namespace {
thread_local Watchdog* current_watchdog = nullptr;
}

Watchdog* Watchdog::install(Watchdog* watchdog) {
  return std::exchange(current_watchdog, watchdog);
}

Watchdog* Watchdog::current() { return current_watchdog; }

void Watchdog::check() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
  if (std::this_thread::get_id() != caller_ || Clock::now() < next_poll_) return;
  poll_(static_cast<double>(ticks_.load(std::memory_order_relaxed)) / kTicks);
  next_poll_ = Clock::now() + kPollInterval;
}

void Watchdog::advance(double share) {
  ticks_.fetch_add(static_cast<long long>(share * kTicks), std::memory_order_relaxed);
}

void poll_interrupt() {
  if (current_watchdog != nullptr) current_watchdog->check();
}

void count_towards_poll(Index values) {
  thread_local Index since_poll = 0;
  since_poll += values;
  if (since_poll <= kLongSeries) return;
  since_poll = 0;
  poll_interrupt();
}

void report_progress(double share) {
  if (current_watchdog != nullptr) current_watchdog->advance(share);
}

}  // namespace breakstat
