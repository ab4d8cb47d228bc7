#include "monitor/forecast.hpp"

#include "noise/autocovariance.hpp"
#include "prepare/season.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

Frame::Frame(Values history_times, const Values& season, bool with_line)
    : times(std::move(history_times)), frequencies(season), middle(mean<double>(times)) {
  if (with_line) slope_variance = 1 / larger(sum_of_squares<double>(times, middle), kVarianceFloor);
}

Regressors Frame::least_squares() const {
  // All columns have about unit size. One that is empty, or that the others hold, gets no weight.
  const double scale = sqrt(slope_variance * static_cast<double>(size()));
  Regressors columns{Values(size(), 1.0),
                     tabulate(size(), [&](Index t) { return (times[t] - middle) * scale; })};
  for (Values& wave : wave_columns(frequencies, times)) columns.push_back(std::move(wave));
  const Index count = length_of(columns);
  Matrix products(count, count);
  for (Index i = 0; i < count; ++i) {
    poll_interrupt();
    for (Index j = 0; j <= i; ++j)
      products(i, j) = products(j, i) = dot(columns[i].data(), columns[j].data(), size());
  }
  Matrix inverse = map_eigenvalues(products, [](double value, double largest) {
    constexpr double kUnknown = 1e-6;
    return value > kUnknown * largest ? 1 / value : 0;
  });
  inverse.row(1) *= scale;
  return tabulate(count, [&](Index i) {
    poll_interrupt();
    Values weights = zeros(size());
    for (Index j = 0; j < count; ++j) {
      for (Index t = 0; t < size(); ++t) weights[t] += inverse(i, j) * columns[j][t];
    }
    return weights;
  });
}

}  // namespace breakstat
