#include "procedure/segmentation.hpp"

#include "model/outliers.hpp"

namespace breakstat {
namespace {

template <class T>
void erase_at(std::vector<T>& items, const Indices& increasing) {
  if (items.empty()) return;
  Index kept = 0;
  for (Index j = 0, next = 0; j < length_of(items); ++j) {
    if (next < length_of(increasing) && increasing[next] == j) {
      ++next;
    } else {
      items[kept++] = items[j];
    }
  }
  items.resize(kept);
}

}  // namespace

void conclude(const std::function<Description(const Sketch&, bool details)>& describe, Index n,
              Sketch sketch, const Filters& filters, bool details, SegmentOutcome& outcome) {
  while (filters.any()) {
    poll_interrupt();
    const Indices dropped = filters.next_to_drop(sketch.changes, n, describe(sketch, false));
    if (dropped.empty()) break;
    outcome.filtered_out += length_of(dropped);
    erase_at(sketch.changes, dropped);
    erase_at(sketch.turns, dropped);
    erase_at(outcome.pvalues, dropped);
    erase_at(outcome.intervals, dropped);
    erase_at(outcome.simultaneous_intervals, dropped);
  }
  if (details) outcome.description = std::make_shared<const Description>(describe(sketch, true));
  outcome.locations = std::move(sketch.changes);
}

void conclude(View<double> series, Standardised data, bool searched_scores, const Setting& setting,
              const Sketch& sketch, const Filters& filters, std::optional<OrderRange> orders,
              bool details, SegmentOutcome& outcome) {
  outcome.trend = sketch.trend;
  if (!details && !filters.any()) return;
  if (searched_scores) data = remove_spikes(series, setting.background());
  const FinalFit fit(data, setting, sketch, orders);
  conclude([&](const Sketch& left, bool whole) { return fit.describe(left, whole); }, series.size(),
           sketch, filters, details, outcome);
}

}  // namespace breakstat
