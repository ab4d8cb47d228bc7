#include "statistic/pooled_scan.hpp"

namespace breakstat {

PooledWindows::PooledWindows(const ScanGrid& grid, std::vector<Studentisers> studentisers,
                             const Pooling& rule)
    : n(grid.n()), channels(std::move(studentisers)), pooling(rule) {
  const auto end_row = [&] {
    rows.push_back({rows.empty() ? 0 : rows.back().end, length_of(contrasts),
                    scale_penalty(n, contrasts.back())});
  };
  // The wide ones come first, as they soon set a high bar.
  for (auto width = grid.bandwidths().rbegin(); width != grid.bandwidths().rend(); ++width) {
    for (Index k = *width; k + *width <= n; k += ScanGrid::stride(*width))
      contrasts.push_back({k - *width, k, k + *width});
    end_row();
  }
  for (const Contrast& contrast : grid.ends()) {
    contrasts.push_back(contrast);
    end_row();
  }
  for (const Studentisers& channel : channels) {
    const Sizes& sizes = channel.data.background->sizes();
    factors.push_back(tabulate(sizes.even() ? 0 : length_of(contrasts),
                               [&](Index i) { return side_factors(sizes, contrasts[i]); }));
  }
}

}  // namespace breakstat
