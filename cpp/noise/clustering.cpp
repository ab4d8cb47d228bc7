#include "noise/clustering.hpp"

namespace breakstat {
namespace {

constexpr double kFading = 0.85;  // From one lag to the next.

}  // namespace

double measure_clustering(View<double> residuals, double levels) {
  const auto n = static_cast<double>(residuals.size());
  const double variance = autocovariance(residuals, 0);
  if (variance <= kVarianceFloor) return 0;
  double sum = 0;
  double squares = 0;
  double weight = 1;
  for (Index lag = 1; lag <= lags_for_clustering(residuals.size()); ++lag, weight *= kFading) {
    sum += weight * (autocovariance(residuals, lag) / variance + levels / n);
    squares += square(weight);
  }
  return sum * sqrt(n / larger(squares, 1.0));
}

double missed_memory(View<double> innovations, double levels) {
  const double clustering = larger(measure_clustering(innovations, levels), 0.0);
  const double first =
      clustering * sqrt((1 - square(kFading)) / static_cast<double>(innovations.size()));
  return 1 + 2 * first / (1 - kFading);
}

void lengthen_memory(SieveSource& source, double clustering) {
  if (clustering <= 0) return;
  constexpr double kStrongest = 0.3;
  const Index n = length_of(source.innovations);
  double tail = smaller(clustering / sqrt(static_cast<double>(n)), kStrongest);
  const Index lags = lags_for_clustering(n);
  Values reflections = source.model.reflections;
  reflections.resize(std::max(lags, length_of(reflections)));
  // Each lag closes that share of the gap to a unit root.
  for (Index j = 0; j < lags; ++j, tail *= kFading)
    reflections[j] += tail * (1 - abs(reflections[j]));
  source.model.set_reflections(std::move(reflections));
}

}  // namespace breakstat
