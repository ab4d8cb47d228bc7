#include "procedure/engine.hpp"

#include "runtime/lanes.hpp"

namespace breakstat {

Index lane_count() { return kWidth<Floats>; }

// Zero times an infinite or a missing value is NaN.
bool all_finite(View<double> values) {
  return sum_along(0, values.size(), [values](Index t) { return 0 * values[t]; }) == 0;
}

double limit_critical_value(const Limit& limit, double alpha, Index threads) {
  return NullLaw(limit, threads).critical_value(alpha);
}

Values pooled_pvalues(const Values& statistics, const Values& draws) {
  Values pool;
  for (Index j = 0; j < length_of(draws); ++j) {
    if (!std::isnan(statistics[j])) pool.push_back(draws[j]);
  }
  constexpr double kRounding = 1e-9;  // Statistics of ranks and of counts tie between series too.
  NullLaw law(std::move(pool), {kRounding, 0});
  law.sort();
  return tabulate(length_of(statistics), [&](Index j) {
    return std::isnan(statistics[j]) ? statistics[j] : law.pvalue(statistics[j]);
  });
}

}  // namespace breakstat
