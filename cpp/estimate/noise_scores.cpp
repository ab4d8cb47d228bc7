#include "estimate/noise_scores.hpp"

#include "model/stretch.hpp"
#include "noise/autocovariance.hpp"
#include "noise/local_scale.hpp"
#include "noise/quantile.hpp"
#include "prepare/outliers.hpp"

namespace breakstat {
namespace {

// The lattice filter. Before it takes in a lag, it calls visit(lag, errors of predicting
// backwards).
template <class Visit>
Values run_lattice(View<double> x, View<double> reflections, const Visit& visit) {
  Values forward = copy_of(x);
  Values backward = forward;
  for (Index lag = 1; lag <= reflections.size(); ++lag) {
    poll_interrupt_after(x.size());
    visit(lag, backward);
    const double reflection = reflections[lag - 1];
    for (Index t = x.size() - 1; t >= lag; --t) {
      backward[t] = backward[t - 1] - reflection * forward[t];
      forward[t] -= reflection * backward[t - 1];
    }
    for (Index t = 0; t < lag; ++t) forward[t] *= sqrt(1 - square(reflection));
  }
  return forward;
}

// Turns loud stretches down to the usual spread, clips, and centres. Only the past tells the
// spread, so that an error keeps its mean of 0 whatever came before, also where it is skewed.
void tame(Values& x, double deviations) {
  constexpr Index kPast = 14;
  const Values energies = running_energies(x);
  const LocalScale scale(energies);
  for (Index t = 1; t < length_of(x); ++t)
    x[t] /= sqrt(scale.within(std::max<Index>(t - kPast, 0), t));
  const double bound = deviations * sqrt(autocovariance(x, 0));
  for (double& value : x) value = std::clamp(value, -bound, bound);
  subtract_mean<double>(x);
}

}  // namespace

Values standard_innovations(View<double> x, View<double> reflections) {
  return run_lattice(x, reflections, [](Index /*lag*/, const Values& /*backward*/) {});
}

double typical_spread(View<double> innovations, View<double> series) {
  Values moves;
  for (Index t = 1; t < series.size(); ++t) {
    if (series[t] != series[t - 1]) moves.push_back(abs(innovations[t] - innovations[t - 1]));
  }
  const double usual =
      moves.empty() ? 0 : kQuartileToDeviation / sqrt(2.0) * median(std::move(moves));
  // Where a line or a season is mostly fitted exactly, the median is only rounding.
  return square(usual) > kVarianceFloor
             ? usual
             : sqrt(larger(autocovariance(innovations, 0), kVarianceFloor));
}

Regressors lag_scores(View<double> x, View<double> reflections) {
  Regressors scores;
  Values errors = run_lattice(x, reflections, [&](Index lag, const Values& backward) {
    scores.push_back(tabulate(x.size(), [&](Index t) { return t < lag ? 0 : backward[t - 1]; }));
  });
  // Plain products come in skewed bursts, which pass for short segments. Bounds are in deviations.
  constexpr double kLag = 1;
  constexpr double kError = 2;
  tame(errors, kError);
  for (Values& column : scores) {
    tame(column, kLag);
    for (Index t = 0; t < x.size(); ++t) column[t] *= errors[t];
  }
  return scores;
}

Index count_events(View<double> series, View<Index> changes) {
  Index events = series.size();
  for_each_segment(changes, series.size(), [&](Index from, Index to) {
    const View<double> own = series.slice(from, to);
    events -= std::count(own.begin(), own.end(), median(copy_of(own)));
  });
  return events;
}

Values legendre_table(Index degree, Index n) {
  return tabulate(n, [=](Index rank) {
    const double u = static_cast<double>(2 * rank + 1 - n) / static_cast<double>(n);
    double lower = 1;
    double value = u;
    for (Index j = 1; j < degree; ++j) {
      const auto k = static_cast<double>(j);
      lower = std::exchange(value, ((2 * k + 1) * u * value - k * lower) / (k + 1));
    }
    return value;
  });
}

Values winsorise_segment(View<double> x) { return x.size() > 4 ? winsorise(x) : copy_of(x); }

Values segment_spreads(View<double> residuals, View<Index> changes) {
  Values spreads;
  for_each_segment(changes, residuals.size(), [&](Index from, Index to) {
    const Values own = winsorise_segment(residuals.slice(from, to));
    const double centre = to - from > 1 ? mean_of_stretch(own, 0, to - from) : 0;
    spreads.push_back(sqrt(sum_of_squares<double>(own, centre) /
                           static_cast<double>(std::max<Index>(to - from - 1, 1))));
  });
  return spreads;
}

}  // namespace breakstat
