#include "runtime/cores.hpp"

#ifdef _OPENMP
#include <omp.h>
#endif
#ifdef __linux__
#include <sched.h>
#endif

#include <algorithm>
#include <thread>

namespace breakstat {

#ifdef _OPENMP

bool has_openmp() { return true; }

Index openmp_threads() {
  const AffinityGuard affinity;
  return std::min(omp_get_max_threads(), omp_get_thread_limit());
}

#else

bool has_openmp() { return false; }

Index openmp_threads() { return 1; }

#endif

#if defined(_OPENMP) && defined(__linux__)

namespace {

cpu_set_t find_cores_of_places() {
  cpu_set_t cores;
  CPU_ZERO(&cores);
  for (int place = 0; place < omp_get_num_places(); ++place) {
    std::vector<int> members(omp_get_place_num_procs(place));
    omp_get_place_proc_ids(place, members.data());
    for (const int core : members) CPU_SET(core, &cores);
  }
  return cores;
}

const cpu_set_t kPlaces = find_cores_of_places();

// The system keeps those cores of a request that exist and that the process may use.
bool try_places() {
  if (CPU_COUNT(&kPlaces) == 0) return true;
  const AffinityGuard affinity;
  cpu_set_t granted;
  return sched_setaffinity(0, sizeof(kPlaces), &kPlaces) == 0 &&
         sched_getaffinity(0, sizeof(granted), &granted) == 0 && CPU_EQUAL(&granted, &kPlaces);
}

const bool kHasAllPlaces = try_places();

}  // namespace

bool can_place_threads() { return kHasAllPlaces; }

Index usable_cores() { return CPU_COUNT(&kPlaces) > 0 ? CPU_COUNT(&kPlaces) : omp_get_num_procs(); }

AffinityGuard::AffinityGuard() {
  cpu_set_t cores;
  if (CPU_COUNT(&kPlaces) > 0 && sched_getaffinity(0, sizeof(cores), &cores) == 0)
    restore_ = [cores] { sched_setaffinity(0, sizeof(cores), &cores); };
}

#else

Index usable_cores() {
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof(cores), &cores) == 0) return CPU_COUNT(&cores);
#endif
  return std::max<Index>(std::thread::hardware_concurrency(), 1);
}

bool can_place_threads() { return true; }

AffinityGuard::AffinityGuard() = default;

#endif

AffinityGuard::~AffinityGuard() {
  if (restore_) restore_();
}

}  // namespace breakstat
