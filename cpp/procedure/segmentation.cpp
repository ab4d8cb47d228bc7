#include "procedure/segmentation.hpp"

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

void conclude(const Standardised& data, const Setting& setting, Sketch sketch,
              const Filters& filters, std::optional<OrderRange> orders, bool details,
              SegmentOutcome& outcome) {
  outcome.trend = sketch.trend;
  if (details || filters.any()) {
    const FinalFit fit(data, setting, sketch, orders);
    while (filters.any()) {
      poll_interrupt();
      const Indices dropped =
          filters.next_to_drop(sketch.changes, length_of(data.values), fit.describe(sketch, false));
      if (dropped.empty()) break;
      outcome.filtered_out += length_of(dropped);
      erase_at(sketch.changes, dropped);
      erase_at(sketch.turns, dropped);
      erase_at(outcome.pvalues, dropped);
      erase_at(outcome.intervals, dropped);
      erase_at(outcome.simultaneous_intervals, dropped);
    }
    if (details)
      outcome.description = std::make_shared<const Description>(fit.describe(sketch, true));
  }
  outcome.locations = std::move(sketch.changes);
}

}  // namespace breakstat
