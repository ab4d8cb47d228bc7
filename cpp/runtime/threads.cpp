#include "runtime/threads.hpp"

#ifdef _OPENMP
#include <omp.h>
#include <pthread.h>
#endif
#ifdef __linux__
#include <dlfcn.h>
#endif

#include <condition_variable>
#include <cstdlib>
#include <exception>
#include <mutex>

#include "runtime/cores.hpp"
#include "runtime/process.hpp"
#include "runtime/trial_threads.hpp"

namespace breakstat {
namespace {

void serial_for(Index count, const std::function<LoopBody()>& make_body) {
  const LoopBody body = count > 0 ? make_body() : nullptr;
  for (Index i = 0; i < count; ++i) body(i);
}

}  // namespace

#ifndef _OPENMP

void parallel_for(Index count, Index /*threads*/, const std::function<LoopBody()>& make_body) {
  serial_for(count, make_body);
}

#else

namespace {

// One loop, and what its threads share.
class Team {
 public:
  Team(Index count, const std::function<LoopBody()>& make_body)
      : count_(count), make_body_(make_body) {}

  // Returns the number of threads that OpenMP gave.
  Index run(int threads) {
#pragma omp parallel num_threads(threads)
    {
      // The C++ runtime allocates a thread's exception state on first use, and aborts if it cannot.
      [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
      Watchdog* const previous = Watchdog::install(watchdog_);
      LoopBody body;
#pragma omp for schedule(dynamic) nowait
      for (Index i = 0; i < count_; ++i) {
        attempt([&] {
          if (!body) body = make_body_();
          body(i);
        });
      }
      body = nullptr;
      finish();
      Watchdog::install(previous);
    }
    return finished_;
  }

  void rethrow() const {
    if (failure_) std::rethrow_exception(failure_);
  }

 private:
  // No exception may leave an OpenMP loop. The first is kept, and tells all threads to stop.
  template <class Action>
  void attempt(const Action& action) {
    if (failed_.load(std::memory_order_relaxed)) return;
    try {
      action();
    } catch (const std::exception&) {
      if (!failed_.exchange(true)) failure_ = std::current_exception();
      if (watchdog_ != nullptr) watchdog_->cancel();
    }
  }

  // The caller alone can see Ctrl-C, so it waits here and polls, and not in OpenMP's barrier.
  void finish() {
    const auto all_finished = [&] { return finished_ == omp_get_num_threads(); };
    std::unique_lock lock(mutex_);
    ++finished_;
    if (all_finished()) last_finished_.notify_one();
    if (omp_get_thread_num() != 0) return;

    // Waking up takes longer than the rest of a short loop.
    constexpr std::chrono::milliseconds kStayAwake{1};
    lock.unlock();
    const auto until = std::chrono::steady_clock::now() + kStayAwake;
    while (!all_finished() && std::chrono::steady_clock::now() < until) std::this_thread::yield();
    lock.lock();
    while (!last_finished_.wait_for(lock, Watchdog::kPollInterval, all_finished)) {
      lock.unlock();
      attempt(poll_interrupt);
      lock.lock();
    }
  }

  Index count_;
  const std::function<LoopBody()>& make_body_;
  Watchdog* watchdog_ = Watchdog::current();
  std::atomic<bool> failed_{false};
  std::exception_ptr failure_;
  std::mutex mutex_;
  std::condition_variable last_finished_;
  std::atomic<Index> finished_{0};
};

// GNU OpenMP keeps the threads of each caller's last team for the next. This counts the caller too.
thread_local Index kept_threads = 1;

// A forked child has lost the threads that GNU OpenMP kept, and would wait for them for ever. So
// they are dismissed before each fork. The soft pause does that too, and unlike the hard one it
// does not shut down LLVM's runtime under the loops of other threads.
void dismiss_kept_threads() {
  omp_pause_resource_all(omp_pause_soft);
  kept_threads = 1;
}

// An older runtime that was loaded first takes over the loops, but lacks the pause routine.
bool can_dismiss_threads() {
#ifdef __linux__
  Dl_info loops{};
  Dl_info pause{};
  dladdr(reinterpret_cast<void*>(&omp_get_level), &loops);
  dladdr(reinterpret_cast<void*>(&omp_pause_resource_all), &pause);
  return loops.dli_fbase == pause.dli_fbase;
#else
  return true;
#endif
}

// The guard comes too late where the fork came before the import.
const bool kCanKeepThreads = !is_forked_process() && can_dismiss_threads() &&
                             pthread_atfork(dismiss_kept_threads, nullptr, nullptr) == 0;

// LLVM's runtime starts anew in a forked child, unless this variable forbids it, as it does once
// joblib is imported. The child would then wait for the threads of its parent.
#ifdef KMP_VERSION_MAJOR
const int kUnforkedProcess = is_forked_process() ? -1 : process_number();
bool has_lost_threads() {
  return process_number() != kUnforkedProcess && std::getenv("KMP_INIT_AT_FORK") != nullptr;
}
#else
bool has_lost_threads() { return false; }
#endif

// OpenMP ends the process when it cannot start a thread, so a team grows only after a trial. It
// takes half of what the system granted: the trial's own threads may still count against the limit.
Index team_size(Index count, Index threads) {
  const Index wanted = std::min(count, threads);
  if (wanted <= kept_threads) return std::min(kept_threads, threads);  // Shrinking ends threads.
  return kept_threads + start_trial_threads(2 * (wanted - kept_threads)) / 2;
}

}  // namespace

void parallel_for(Index count, Index threads, const std::function<LoopBody()>& make_body) {
  constexpr Index kMostThreadsPerCore = 4;  // More would only take memory.
  if (count <= 1 || threads <= 1 || !can_place_threads() || has_lost_threads())
    return serial_for(count, make_body);
  const AffinityGuard affinity;
  const auto size =
      static_cast<int>(team_size(count, std::min(threads, kMostThreadsPerCore * usable_cores())));
  if (size == 1) return serial_for(count, make_body);

  Team team(count, make_body);
  if (kCanKeepThreads && omp_get_level() == 0) {
    if (const Index given = team.run(size); given > 1) kept_threads = given;
  } else {
    // A nested team starts threads of its own, and leaves the kept ones alone.
#pragma omp parallel num_threads(1)
    team.run(size);
  }
  team.rethrow();
}

#endif

}  // namespace breakstat
