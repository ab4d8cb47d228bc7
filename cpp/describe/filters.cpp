#include "describe/filters.hpp"

#include <algorithm>
#include <iterator>

#include "runtime/watchdog.hpp"

namespace breakstat {

Indices Filters::apply(Indices changes, Index n,
                       const std::function<Description(const Indices&)>& describe) const {
  while (any() && !changes.empty()) {
    poll_interrupt();
    const Indices dropped = next_to_drop(changes, n, describe(changes));
    if (dropped.empty()) break;
    Indices kept;
    std::set_difference(changes.begin(), changes.end(), dropped.begin(), dropped.end(),
                        std::back_inserter(kept));
    changes = std::move(kept);
  }
  return changes;
}

Indices Filters::next_to_drop(View<Index> changes, Index n, const Description& fit) const {
  const Index count = changes.size();
  Indices failing;
  for (Index j = 0; j < count; ++j) {
    const Index shorter = std::min(changes[j] - (j == 0 ? 0 : changes[j - 1]),
                                   (j + 1 == count ? n : changes[j + 1]) - changes[j]);
    if (shorter < min_length || fit.sizes[j] < min_jump || fit.shares[j] < min_share)
      failing.push_back(j);
  }
  Index allowed = count;
  if (failing.empty()) {
    allowed = count - std::min(max_changes.value_or(count), count);
    for (Index j = 0; j < count; ++j) failing.push_back(j);
  }
  std::stable_sort(failing.begin(), failing.end(),
                   [&](Index a, Index b) { return fit.shares[a] < fit.shares[b]; });

  // One at a time, but of very many changes a few that are not neighbours, to keep the rounds few.
  constexpr Index kChangesPerDrop = 32;
  failing.resize(std::min({length_of(failing), allowed, 1 + count / kChangesPerDrop}));
  std::vector<bool> is_near_a_drop(count + 2);
  Indices dropped;
  for (const Index j : failing) {
    if (is_near_a_drop[j + 1]) continue;
    dropped.push_back(changes[j]);
    is_near_a_drop[j] = is_near_a_drop[j + 2] = true;
  }
  std::sort(dropped.begin(), dropped.end());
  return dropped;
}

}  // namespace breakstat
