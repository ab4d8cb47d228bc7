// State that the threads of a process share.
#pragma once

#ifndef _WIN32
#include <unistd.h>
#endif

#include <atomic>
#include <memory>

namespace breakstat {

#ifdef _WIN32
inline int process_number() { return 0; }  // Nothing forks there.
#else
inline int process_number() { return getpid(); }
#endif

// Whether this process is a copy of another, and has not started a program since. Only Linux tells.
bool is_forked_process();

// A forked child has none of its parent's threads, and a lock that one of them held would stay
// shut. So it gets a T of its own. None is ever destroyed, because threads may outlive `main`.
template <class T>
T& of_this_process() {
  struct Owned {
    int process = process_number();
    T value;
  };
  static std::atomic<Owned*> current{nullptr};
  Owned* owned = current;
  if (owned != nullptr && owned->process == process_number()) return owned->value;
  auto fresh = std::make_unique<Owned>();
  return current.compare_exchange_strong(owned, fresh.get()) ? fresh.release()->value
                                                             : owned->value;
}

}  // namespace breakstat
