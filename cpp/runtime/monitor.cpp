#include "runtime/monitor.hpp"

namespace breakstat {
namespace {
thread_local Monitor* current_monitor = nullptr;
}

Monitor::Scope::Scope(Monitor* monitor) : previous_(current_monitor) { current_monitor = monitor; }

Monitor::Scope::~Scope() { current_monitor = previous_; }

Monitor* Monitor::current() { return current_monitor; }

void Monitor::check() {
  if (cancelled_.load(std::memory_order_relaxed)) throw Cancelled();
  if (std::this_thread::get_id() != caller_ || Clock::now() < next_poll_) return;
  poll_(static_cast<double>(ticks_.load(std::memory_order_relaxed)) / kTicks);
  next_poll_ = Clock::now() + kPollInterval;
}

void Monitor::advance(double share) {
  ticks_.fetch_add(static_cast<long long>(share * kTicks), std::memory_order_relaxed);
}

void checkpoint() {
  if (current_monitor != nullptr) current_monitor->check();
}

void report_progress(double share) {
  if (current_monitor != nullptr) current_monitor->advance(share);
}

}  // namespace breakstat
