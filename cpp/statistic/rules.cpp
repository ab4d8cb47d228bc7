#include "statistic/rules.hpp"

#include <deque>

#include "model/steps.hpp"

namespace breakstat {
namespace {

// Muhsal (2013), (5.5) to (5.9): the peak of each long enough stretch above the threshold.
Indices epsilon_rule(View<double> path, double span, double threshold, double tolerance) {
  Indices changes;
  const double bar = std::nextafter(threshold, HUGE_VAL);
  for (Index from = 0; (from = find_at_least(path, bar, from)) < path.size(); ++from) {
    Index last = from;
    while (path[last + 1] > threshold) ++last;  // The path ends in NaN.
    if (static_cast<double>(last - from) >= span - 1e-9) {
      changes.push_back(from + first_largest(path.slice(from, last + 1), tolerance));
    }
    from = last;
  }
  return changes;
}

// Every location above the threshold that is the largest within `reach` on both sides.
Indices eta_rule(View<double> path, Index reach, double threshold, double tolerance) {
  Indices changes;
  std::deque<Index> leaders;  // The locations in reach that no later one beats, the largest first.
  for (Index k = 0; k < path.size() + reach; ++k) {
    if (k < path.size() && path[k] > threshold) {
      while (!leaders.empty() && path[leaders.back()] < path[k] * (1 - tolerance)) {
        leaders.pop_back();
      }
      leaders.push_back(k);
    }
    if (!leaders.empty() && leaders.front() < k - 2 * reach) leaders.pop_front();
    if (!leaders.empty() && leaders.front() == k - reach) changes.push_back(k - reach);
  }
  return changes;
}

}  // namespace

Indices apply_rule(const Rule& rule, View<double> path, Index bandwidth, double threshold,
                   double tolerance) {
  const double span = rule.fraction * static_cast<double>(bandwidth);
  if (rule.kind == Rule::Kind::kEpsilon) return epsilon_rule(path, span, threshold, tolerance);
  return eta_rule(path, std::max<Index>(static_cast<Index>(span + 1e-9), 1), threshold,
                  tie_margin(tolerance, bandwidth));
}

}  // namespace breakstat
