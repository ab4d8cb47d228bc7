// The cores that a call may use. Schedulers, joblib and threadpoolctl speak to a library through
// OpenMP's settings, so these are followed.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

bool has_openmp();

// Those of OMP_PLACES or OMP_PROC_BIND, and otherwise those of the affinity mask.
Index usable_cores();

// What OMP_NUM_THREADS, OMP_THREAD_LIMIT and threadpoolctl allow.
Index openmp_threads();

// With places, OpenMP ties the main thread to the first one, and a new thread inherits that. This
// lets the calling thread run on all of them.
void spread_over_places();

}  // namespace breakstat
