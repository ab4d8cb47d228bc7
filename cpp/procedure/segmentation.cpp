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

void conclude(const std::function<Description(const Indices& changes, bool details)>& describe,
              Index n, const Filters& filters, bool details, SegmentOutcome& outcome) {
  Indices& changes = outcome.locations;
  while (filters.any()) {
    poll_interrupt();
    const Indices dropped = filters.next_to_drop(changes, n, describe(changes, false));
    if (dropped.empty()) break;
    outcome.filtered_out += length_of(dropped);
    erase_at(changes, dropped);
    erase_at(outcome.pvalues, dropped);
    erase_at(outcome.intervals, dropped);
    erase_at(outcome.simultaneous_intervals, dropped);
  }
  if (details) outcome.description = std::make_shared<const Description>(describe(changes, true));
}

}  // namespace breakstat
