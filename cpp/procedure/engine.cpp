#include "procedure/engine.hpp"

#include "runtime/lanes.hpp"

namespace breakstat {

Index lane_count() { return kLanes; }

double limit_critical_value(const Limit& limit, double alpha, Index threads) {
  return NullLaw(limit, threads).critical_value(alpha);
}

}  // namespace breakstat
