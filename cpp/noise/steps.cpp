#include "noise/steps.hpp"

#include "runtime/monitor.hpp"

namespace breakstat {

Index estimate_change(View<double> x, double tolerance) {
  return static_cast<Index>(find_split(x, mean(x), tolerance).location);
}

Values segment_means(View<double> x, View<Index> changes) {
  Values means;
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    // Measuring from the first value makes the mean of a constant stretch exact.
    const double offset = sum_over(from, to, [&](Index t) { return x[t] - x[from]; });
    means.push_back(x[from] + offset / static_cast<double>(to - from));
  });
  return means;
}

Values remove_steps(View<double> x, View<Index> changes) {
  const Values means = segment_means(x, changes);
  Values residuals;
  resize_interruptibly(residuals, x.size());
  auto level = means.begin();
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    const double centre = *level++;
    for (Index t = from; t < to; ++t) residuals[t] = x[t] - centre;
  });
  return residuals;
}

Index first_largest(View<double> path, double tolerance) {
  double best = value_range(path).second;
  best *= 1 - smaller(tolerance, 0.01 / static_cast<double>(path.size()));
  Index k = 0;
  while (k + 1 < path.size() && !(path[k] >= best)) ++k;
  return k;
}

}  // namespace breakstat
