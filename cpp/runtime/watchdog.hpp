// Cancellation and progress.
#pragma once

#include <atomic>
#include <chrono>
#include <exception>
#include <functional>
#include <thread>

#include "runtime/span.hpp"

namespace breakstat {

// Thrown on a worker when another thread has failed or was interrupted.
struct Cancelled : std::exception {};

// Watches one call into the core. The calling thread runs `poll` by the clock, with the share of
// the work that is done; `poll` interrupts the call by throwing. Other threads only read a flag.
class Watchdog {
 public:
  static constexpr std::chrono::milliseconds kPollInterval{50};

  explicit Watchdog(std::function<void(double)> poll) : poll_(std::move(poll)) {}

  // Makes a watchdog the one that this thread's polls answer to, and returns the previous one.
  static Watchdog* install(Watchdog* watchdog);
  static Watchdog* current();

  void check();
  void cancel() { cancelled_ = true; }
  void advance(double share);

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr double kTicks = 0x1p60;

  std::function<void(double)> poll_;
  std::thread::id caller_ = std::this_thread::get_id();
  Clock::time_point next_poll_ = Clock::now() + kPollInterval;
  std::atomic<bool> cancelled_{false};
  alignas(64) std::atomic<long long> ticks_{0};
};

// Long loops call this at least every few tens of milliseconds. It throws if the call is to end.
void poll_interrupt();

// A pass over this many values is worth a poll of its own.
constexpr Index kLongSeries = 1 << 15;

void count_towards_poll(Index values);

// For a pass over this many values. Short passes add up, as those over many regressors do.
inline void poll_interrupt_after(Index values) {
  constexpr Index kNegligible = 1 << 10;
  if (values > kNegligible) count_towards_poll(values);
}

// Records that a further share of the call's work is done.
void report_progress(double share);

}  // namespace breakstat
