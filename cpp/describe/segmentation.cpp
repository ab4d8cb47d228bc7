#include "describe/segmentation.hpp"

#include "runtime/memory.hpp"

namespace breakstat {

void reconcile_slope(std::optional<double> level, SegmentOutcome& outcome) {
  if (!level || !outcome.description || !outcome.locations.empty()) return;
  if (outcome.trend_pvalue > 1 - *level) {
    for (Bounds& bounds : outcome.description->slope_bounds) bounds = including(bounds, 0);
  }
}

void apply_filters(const std::function<Description(const Indices& changes)>& describe, Index n,
                   const Filters& filters, SegmentOutcome& outcome) {
  const Indices all = outcome.locations;
  outcome.locations = filters.apply(all, n, describe);
  outcome.filtered_out = length_of(all) - length_of(outcome.locations);
  const auto keep = [&](auto& items) {
    if (items.empty()) return;
    items = tabulate(length_of(outcome.locations), [&](Index j) {
      return items[std::lower_bound(all.begin(), all.end(), outcome.locations[j]) - all.begin()];
    });
  };
  keep(outcome.pvalues);
  keep(outcome.intervals);
  keep(outcome.simultaneous_intervals);
}

}  // namespace breakstat
