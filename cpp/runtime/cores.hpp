// The cores that a call may use. Schedulers, joblib and threadpoolctl speak to a library through
// OpenMP's settings, so these are followed.
#pragma once

#include <functional>

#include "runtime/span.hpp"

namespace breakstat {

bool has_openmp();

// Those of OMP_PLACES or OMP_PROC_BIND, and otherwise those of the affinity mask.
Index usable_cores();

// False if OpenMP was told to bind threads to cores that are absent, which would end the process.
bool can_place_threads();

// What OMP_NUM_THREADS, OMP_THREAD_LIMIT and threadpoolctl allow.
Index openmp_threads();

// With places, OpenMP ties a thread that calls it to one of them for good, and so every process
// that this thread starts. The guard gives the thread back the cores that it had.
class AffinityGuard {
 public:
  AffinityGuard();
  ~AffinityGuard();
  AffinityGuard(const AffinityGuard&) = delete;
  AffinityGuard& operator=(const AffinityGuard&) = delete;

 private:
  std::function<void()> restore_;
};

}  // namespace breakstat
