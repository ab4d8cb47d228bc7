#include "model/steps.hpp"

#include "model/stretch.hpp"

namespace breakstat {

Index estimate_change(View<double> x, double tolerance, View<double> weights) {
  const Split<double> split = weights.empty()
                                  ? find_split(x, mean(x), tolerance)
                                  : find_split(x, mean(x), tolerance, weighted_by(weights));
  return static_cast<Index>(split.location);
}

Values segment_means(View<double> x, View<Index> changes) {
  Values means;
  for_each_segment(changes, x.size(),
                   [&](Index from, Index to) { means.push_back(mean_of_stretch(x, from, to)); });
  return means;
}

Values remove_steps(View<double> x, View<Index> changes) {
  const Values means = segment_means(x, changes);
  Values residuals;
  reserve_long(residuals, x.size());
  auto level = means.begin();
  for_each_segment(changes, x.size(), [&](Index /*from*/, Index to) {
    extend(residuals, to, [x, centre = *level++](Index t) { return x[t] - centre; });
  });
  return residuals;
}

Steps::Steps(View<double> scores, Indices changes, const Background& background)
    : scores_(scores),
      changes_(std::move(changes)),
      residuals_(background.empty()
                     ? remove_steps(scores, changes_)
                     : remove_steps(background.adjust(scores, changes_).values, changes_)) {}

Index first_reaching(View<double> path, double largest, double tolerance) {
  const double margin = 1 - tie_margin(tolerance, path.size());
  return std::min(find_at_least(path, largest * margin), path.size() - 1);
}

Index first_largest(View<double> path, double tolerance) {
  return first_reaching(path, value_range(path).second, tolerance);
}

}  // namespace breakstat
