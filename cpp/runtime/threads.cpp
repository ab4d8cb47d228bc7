#include "runtime/threads.hpp"

#include <condition_variable>
#include <deque>
#include <exception>
#include <mutex>

#include "runtime/cores.hpp"
#include "runtime/process.hpp"

namespace breakstat {
namespace {

// The threads that share one piece of work.
struct Team {
  const std::function<void()>& work;
  Watchdog* watchdog = Watchdog::current();
  // The crew's mutex guards the rest.
  Index busy = 0;
  std::condition_variable finished{};
  std::exception_ptr failure{};
};

// Threads that wait for a seat in a team. They are not OpenMP's, because GNU OpenMP ends the
// process when it cannot start a thread, and hangs in a child that was forked after it had run.
class Crew {
 public:
  void run(Team& team, Index helpers) {
    offer_seats(team, helpers);
    attempt(team, team.work);
    std::unique_lock lock(mutex_);
    seats_.erase(std::remove(seats_.begin(), seats_.end(), &team), seats_.end());
    // The caller is the only thread that can see Ctrl-C, so it keeps polling.
    while (!team.finished.wait_for(lock, Watchdog::kPollInterval, [&] { return team.busy == 0; })) {
      lock.unlock();
      attempt(team, poll_interrupt);
      lock.lock();
    }
  }

 private:
  // After this long without work a thread ends, and so stops counting against the user's limits.
  static constexpr std::chrono::seconds kPatience{2};

  void offer_seats(Team& team, Index count) {
    const std::scoped_lock lock(mutex_);
    seats_.insert(seats_.end(), count, &team);
    for (Index seat = 0; seat < count; ++seat) wanted_.notify_one();
    try {
      for (; idle_ < length_of(seats_); ++idle_) std::thread([this] { serve(); }).detach();
    } catch (const std::exception&) {  // NOLINT(bugprone-empty-catch)
      // The system grants no more threads, and those that there are do all the work.
    }
  }

  void serve() {
    // The C++ runtime allocates a thread's exception state on first use, and aborts if it cannot.
    [[maybe_unused]] const volatile int in_flight = std::uncaught_exceptions();
    spread_over_places();
    std::unique_lock lock(mutex_);
    while (wanted_.wait_for(lock, kPatience, [this] { return !seats_.empty(); })) {
      Team& team = *seats_.front();
      seats_.pop_front();
      --idle_;
      ++team.busy;
      lock.unlock();
      Watchdog::install(team.watchdog);
      attempt(team, team.work);
      lock.lock();
      ++idle_;
      if (--team.busy == 0) team.finished.notify_one();
    }
    --idle_;
  }

  // Keeps the first failure for the caller, and tells the other threads to stop.
  template <class Action>
  void attempt(Team& team, const Action& action) {
    try {
      action();
    } catch (const std::exception&) {
      const std::scoped_lock lock(mutex_);
      if (!team.failure) team.failure = std::current_exception();
      if (team.watchdog != nullptr) team.watchdog->cancel();
    }
  }

  std::mutex mutex_;
  std::condition_variable wanted_;
  std::deque<Team*> seats_;
  Index idle_ = 0;
};

}  // namespace

void run_team(Index threads, const std::function<void()>& work) {
  constexpr Index kMostThreadsPerCore = 4;  // More would only take memory.
  if (threads <= 1) return work();
  Team team{work};
  of_this_process<Crew>().run(team, std::min(threads, kMostThreadsPerCore * usable_cores()) - 1);
  if (team.failure) std::rethrow_exception(team.failure);
}

}  // namespace breakstat
