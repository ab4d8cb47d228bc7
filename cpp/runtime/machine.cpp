#include "runtime/machine.hpp"

#include "runtime/lanes.hpp"

namespace breakstat {

bool processor_has_avx2() {
#ifdef __x86_64__
  return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") &&
         __builtin_cpu_supports("bmi2");
#else
  return false;
#endif
}

Index lane_count() { return kLanes; }

}  // namespace breakstat
