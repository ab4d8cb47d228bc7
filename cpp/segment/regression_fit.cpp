#include "segment/regression_fit.hpp"

#include "model/steps.hpp"
#include "statistic/regression_scan.hpp"

namespace breakstat {

Regressors whiten_regressors(Regressors regressors, View<double> filter, bool centred) {
  for (Values& column : regressors) {
    whiten<double>(column, filter);
    const Span<double> rest = Span<double>(column).slice(filter.size(), length_of(column));
    const double centre = centred ? mean_of_stretch(rest, 0, rest.size()) : 0;
    const double factor =
        1 / sqrt(larger(sum_of_squares<double>(rest, centre) / static_cast<double>(rest.size()),
                        1e-100));
    for (double& value : rest) value = (value - centre) * factor;
  }
  return regressors;
}

template <class Profile>
RegressionFit<Profile>::RegressionFit(View<double> x, const Regressors& regressors,
                                      const Indices& changes, OrderRange orders,
                                      const Background& background)
    : ChangeFit(x, background, shortest_regression(length_of(regressors))),
      regressors_(&regressors),
      orders_(orders) {
  start_from(changes);
}

template <class Profile>
void RegressionFit<Profile>::fit_background() {
  adjusted_ = background_->adjust(x_, changes_, *regressors_).values;
  whitened_ = whitened(series(), noise_.coefficients);
}

template <class Profile>
void RegressionFit<Profile>::fit_noise() {
  residuals_ = remove_fits(*regressors_, series(), changes_);
  if (autocovariance(residuals_, 0) < kExactFit)
    std::fill(residuals_.begin(), residuals_.end(), 0.0);
  noise_ = Whitener(residuals_, supported(orders_));
  if (const double levels = hidden_levels(2); levels > 0) {
    noise_.coefficients = fit_wild(residuals_, noise_.order(), levels).coefficients();
  }
  energies_.measure(whitened(residuals_, noise_.coefficients));
  whitened_ = whitened(series(), noise_.coefficients);
  whitened_regressors_ = whiten_regressors(*regressors_, noise_.coefficients, true);
}

template <class Profile>
ChangeFit::Evidence RegressionFit<Profile>::weigh(const Contrast& contrast) const {
  const double gain = with_columns(*regressors_, [&](auto columns) {
    // The first innovations still feel the change before.
    const Index start = std::min(contrast.from + noise_.order(), contrast.at);
    const Stretch<columns> left(whitened_regressors_, whitened_, start, contrast.at);
    const Stretch<columns> right(whitened_regressors_, whitened_,
                                 std::max(contrast.at, noise_.order()), contrast.to);
    return gain_of_parting(left, right);
  });
  // However long two lines are, the values next to the change pull most on where they end.
  const auto noise = energies_.loudness();
  const double loudness = larger(noise.across(contrast.from, contrast.at, contrast.to),
                                 noise.around(contrast.at, kNearChange) / kChanceLoudness);
  const double variance = larger(noise.usual, kExactFit) * loudness /
                          freedom((length_of(changes_) + 1) * (length_of(*regressors_) + 1));
  return {size_of_gain(gain / variance, length_of(*regressors_)), loudness};
}

template <class Profile>
Profile RegressionFit<Profile>::profile(Index from, Index to) const {
  return {Profile::kReadsInnovations ? whitened_regressors_ : *regressors_,
          std::max(from, profile_filter().size()), to, profile_variance()};
}

template <class Profile>
Index RegressionFit<Profile>::best_place(Index from, Index to, Index fallback) const {
  if (to - from < 2 * shortest_) return fallback;
  const auto best_of = [&](const Profile& places) {
    BestPlace best{from, to, fallback, shortest_};
    Values scratch;
    places.walk(profile_series(), scratch, [&](Index k, double gain) { best.consider(k, gain); });
    return best.at;
  };
  if constexpr (std::is_same_v<Profile, LineProfile>) {
    // The gain rises towards a change from both sides. So a long stretch is sampled first, at
    // places that include the present one.
    constexpr Index kSamples = 512;
    if (const Index step = (to - from) / kSamples; to - from > kLongStretch) {
      const auto at = [&](Places places) {
        return Profile(*regressors_, from, to, profile_variance(), places);
      };
      const Index rough = best_of(at({from + 2 + (fallback - from - 2 + step) % step, to, step}));
      return best_of(at({rough - 2 * step, rough + 2 * step, 1}));
    }
  }
  return best_of(profile(from, to));
}

template class RegressionFit<LineProfile>;
template class RegressionFit<CoefficientProfile>;

std::vector<Turn> turns_of(const LineFit& fit) {
  return tabulate(fit.changes().size(), [&](Index j) {
    const auto [from, at, to] = fit.contrast_of(j);
    return LineProfile(fit.regressors(), from, to, fit.profile_variance(), {at, at, 1})
        .best_turn(fit.series());
  });
}

}  // namespace breakstat
