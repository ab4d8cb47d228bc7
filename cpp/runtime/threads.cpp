#include "runtime/threads.hpp"

#include <omp.h>
#include <pthread.h>

#include <exception>
#include <mutex>
#include <system_error>

namespace breakstat {
namespace {

// GNU OpenMP waits for ever on its lost threads in a forked child, so a child runs serially.
std::atomic<bool> forked{false};
[[maybe_unused]] const int kForkHandler = pthread_atfork(nullptr, nullptr, [] { forked = true; });

// OpenMP ends the process when it cannot start a thread. So before a team grows, see how many
// threads the system will grant.
Index attainable_threads(Index wanted) {
  thread_local Index granted = 1;
  wanted = std::min<Index>(wanted, Index{4} * omp_get_num_procs());
  if (wanted <= granted) return wanted;
  std::vector<std::thread> trials;
  trials.reserve(wanted - granted);
  try {
    while (granted + length_of(trials) < wanted) trials.emplace_back([] {});
  } catch (const std::exception&) {
    wanted = granted + length_of(trials);
  }
  for (auto& trial : trials) trial.join();
  granted = wanted;
  return granted;
}

// The caller is the only thread that can see Ctrl-C, so it must not wait at OpenMP's barrier.
void watch_until_idle(const std::atomic<int>& busy) {
  for (int turn = 0; busy > 0; ++turn) {
    checkpoint();
    if (turn < 2000) {
      std::this_thread::yield();
    } else {
      std::this_thread::sleep_for(std::chrono::microseconds(100));
    }
  }
}

}  // namespace

int openmp_threads() { return forked ? 1 : omp_get_max_threads(); }

void run_team(Index threads, const std::function<void()>& work) {
  threads = forked || threads <= 1 ? 1 : attainable_threads(threads);
  if (threads == 1) return work();

  Monitor* const monitor = Monitor::current();
  std::atomic<int> busy{0};
  std::exception_ptr failure;
  std::mutex failure_lock;
  const auto attempt = [&](const auto& action) {
    try {
      action();
    } catch (...) {  // No exception may leave an OpenMP region.
      const std::scoped_lock lock(failure_lock);
      if (!failure) failure = std::current_exception();
      if (monitor != nullptr) monitor->cancel();
    }
  };

#pragma omp parallel num_threads(static_cast<int>(threads))
  {
    const Monitor::Scope scope(monitor);
    // The C++ runtime allocates a thread's exception state on first use, and aborts if it cannot.
    [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
    ++busy;
    attempt(work);
    --busy;
    if (omp_get_thread_num() == 0) attempt([&] { watch_until_idle(busy); });
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace breakstat
