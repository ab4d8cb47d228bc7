// State that the threads of a process share.
#pragma once

#include <unistd.h>
#include <atomic>
#include <memory>

namespace breakstat {

// A forked child has none of its parent's threads, and a lock that one of them held would stay
// shut. So it gets a T of its own. None is ever destroyed, because threads may outlive `main`.
template <class T>
T& of_this_process() {
  struct Owned {
    pid_t process = getpid();
    T value;
  };
  static std::atomic<Owned*> current{nullptr};
  Owned* owned = current;
  if (owned != nullptr && owned->process == getpid()) return owned->value;
  auto fresh = std::make_unique<Owned>();
  return current.compare_exchange_strong(owned, fresh.get()) ? fresh.release()->value
                                                             : owned->value;
}

}  // namespace breakstat
