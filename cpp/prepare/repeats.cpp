#include "prepare/repeats.hpp"

#include <algorithm>
#include <cmath>

namespace breakstat {

std::pair<Values, Values> average_repeats(View<double> values, View<double> sizes,
                                          View<Index> bounds, bool skips_missing) {
  const auto size_of = [=](Index t) {
    return skips_missing && std::isnan(values[t]) ? 0 : sizes.empty() ? 1 : sizes[t];
  };
  Values means;
  Values totals;
  const auto average = [&](Index from, Index to) {
    double total = 0;
    for (Index t = from; t < to; ++t) total += size_of(t);
    double mean = total > 0 ? 0 : std::nan("");
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (Index t = from; t < to; ++t) {
      if (size_of(t) == 0 && skips_missing) continue;
      mean += values[t] * (size_of(t) / total);
      least = std::fmin(least, values[t]);
      most = std::fmax(most, values[t]);
    }
    // Equal readings keep their value to the last digit, and an infinite one stays so.
    const bool is_infinite = least == -HUGE_VAL || most == HUGE_VAL;
    means.push_back(is_infinite ? HUGE_VAL : std::min(std::max(mean, least), most));
    totals.push_back(total);
  };
  for (Index start = 0; start < values.size(); start += bounds[bounds.size() - 1]) {
    for (Index j = 0; j + 1 < bounds.size(); ++j) average(start + bounds[j], start + bounds[j + 1]);
  }
  return {std::move(means), std::move(totals)};
}

}  // namespace breakstat
