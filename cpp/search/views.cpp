#include "search/views.hpp"

#include "prepare/loudness.hpp"

namespace breakstat {
namespace {

// The statistic of Jarque and Bera (1980).
double non_normality(View<double> innovations) {
  const Values z = standardise(innovations).values;
  const auto n = static_cast<double>(z.size());
  const double third = sum_along(0, length_of(z), [&](Index t) { return z[t] * z[t] * z[t]; });
  const double fourth = sum_along(0, length_of(z), [&](Index t) { return square(z[t] * z[t]); });
  return (square(third) / 6 + square(fourth - 3 * n) / 24) / n;
}

// What turns a deviance of the scores into one of the values: twice the log of the slope of the
// values against them. That comes from spacings, as in Vasicek (1976), and pays for their chance.
double jacobian(View<double> x, const Indices& order, View<double> scores) {
  const double reach = std::floor(sqrt(static_cast<double>(x.size())));
  double sum = reach / 2;
  for_each_tie(x, order, [&](Index from, Index to) {
    const Index low = order[std::max<Index>(from - static_cast<Index>(reach), 0)];
    const Index high = order[std::min(to + static_cast<Index>(reach), x.size()) - 1];
    sum += static_cast<double>(2 * (to - from)) *
           log((x[high] - x[low]) / (scores[high] - scores[low]));
  });
  return sum;
}

}  // namespace

Reading search_weighted(View<double> series, Setting setting, Trend trend,
                        const SearchOptions& options) {
  if (setting.sizes.even())
    setting.sizes = weigh_by_loudness(series, setting.background(), options.tuning);
  return search_series(series, setting, trend, {}, options);
}

Reading search_best_view(View<double> series, const Setting& setting, Trend trend,
                         const SearchOptions& options) {
  const Tuning& tuning = options.tuning;
  Reading plain = search_weighted(series, setting, trend, options);
  // Scores bend a line and a season.
  if ((trend != Trend::kAuto && trend != Trend::kNone) || !setting.background().empty())
    return plain;
  const Problem& problem = plain.search.problem;
  const ChannelFit fit(problem, plain.search.changes);
  if (autocovariance(fit.residuals(), 0) == 0) return plain;
  const double shape = non_normality(fit.noise().innovations());
  if (shape < tuning.non_normality ||
      non_normality(fit.residuals()) < Tuning::kLeastShareOfShape * shape)
    return plain;

  const Sizes& sizes = problem.background->sizes();
  const Standardised left = problem.data->followed_by(standardise(
      tabulate(problem.n(), [&](Index t) { return problem.data->values[t] / sizes.root(t); })));
  const Values x = with_ties_kept(left.values);
  const Indices order = sort_order(x);
  const Values scores = rank_scores(x, order, Scores::kNormal);
  Reading ranked = search_weighted(scores, setting, trend, options);
  const double lead = cost_in_unit(plain.search) - cost_in_unit(ranked.search) -
                      jacobian(x, order, scores) -
                      static_cast<double>(2 * problem.n()) * log(left.unit);
  if (lead < tuning.lead_of_scores || ranked.trend != Trend::kNone) return plain;
  ranked.is_ranked = true;
  ranked.spikes = std::move(plain.spikes);
  return ranked;
}

}  // namespace breakstat
