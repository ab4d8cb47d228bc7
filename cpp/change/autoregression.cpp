// A change in the autoregression of the noise, whatever the mean does.
#include "change/kinds.hpp"
#include "model/steps.hpp"
#include "noise/local_scale.hpp"
#include "noise/quantile.hpp"
#include "noise/whitening.hpp"
#include "prepare/outliers.hpp"
#include "runtime/tuning.hpp"
#include "search/features.hpp"

namespace breakstat {
namespace {

// A change often shows at a lag that the fit to the whole series does not need, and each further
// lag costs power.
constexpr OrderRange kChangingLags{2, 6};

// Turns loud stretches down to the usual spread, clips, and centres. Only the past tells the
// spread, so that an error keeps its mean of 0 whatever came before, also where it is skewed.
void tame(Values& x, double deviations) {
  const Values energies = running_energies(x);
  const LocalScale scale(energies);
  for (Index t = 1; t < length_of(x); ++t)
    x[t] /= sqrt(scale.within(std::max<Index>(t - Tuning::kPast, 0), t));
  const double bound = deviations * sqrt(autocovariance(x, 0));
  for (double& value : x) value = std::clamp(value, -bound, bound);
  subtract_mean<double>(x);
}

// Muhsal (2013), section 2.1: the innovation times each lag. A lag is taken without what the nearer
// ones predict of it, which does the work of the weight matrix. Both are evened out and clipped.
Regressors lag_scores(View<double> x, Index order) {
  const Autoregression model(x, {order, order});
  Regressors scores;
  Values forward = copy_of(x);
  Values backward = forward;
  for (Index lag = 1; lag <= order; ++lag) {
    scores.push_back(tabulate(x.size(), [&](Index t) { return t < lag ? 0 : backward[t - lag]; }));
    burg_step<double>(forward, backward, lag);
  }
  Values errors = model.innovations(x);
  tame(errors, Tuning::kFarError);
  for (Values& column : scores) {
    tame(column, Tuning::kFarLag);
    for (Index t = 0; t < x.size(); ++t) column[t] *= errors[t];
  }
  return scores;
}

// The number of values that differ from the median of their segment.
Index count_events(View<double> series, View<Index> changes) {
  Index events = series.size();
  for_each_segment(changes, series.size(), [&](Index from, Index to) {
    const View<double> own = series.slice(from, to);
    events -= std::count(own.begin(), own.end(), median(copy_of(own)));
  });
  return events;
}

// Outliers are pulled in and not replaced: in a loud stretch, the medians would look persistent.
Values dynamics_of(const MeanFit& mean) { return remove_steps(winsorise(mean.residuals), {}); }

Index choose_lags(const Features& features) {
  if (features.question.order) return *features.question.order;
  const Index most = std::min(kChangingLags.highest, order_range(features.n()).highest);
  Index order = 0;
  for (const MeanFit& mean : features.means) {
    const Autoregression noise(dynamics_of(mean), {std::min(kChangingLags.lowest, most), most});
    order = std::max(order, noise.order());
  }
  return order;
}

void add_lag_scores(Features& features) {
  features.order = choose_lags(features);
  for (Index c = 0; c < features.inputs.size(); ++c) {
    Values x = dynamics_of(features.means[c]);
    const Index events =
        count_events(features.inputs[c].series, features.means[c].structure.changes);
    const bool is_rare = events * Tuning::kMostValuesPerEvent < length_of(x);
    if (is_rare && events >= Tuning::kFewestEvents && autocovariance(x, 0) > 0 &&
        features.faulty_channel < 0)
      features.faulty_channel = c;
    if (is_rare) x = zeros(length_of(x));
    for (Values& scores : lag_scores(x, features.order))
      features.add(features.noise_of(c), std::move(scores), Tuning::kFewestLagScores);
  }
}

void describe_autoregressions(const Features& features, Index input, const Request& request,
                              Description& fit) {
  if (!request.details) return;
  const Values x = dynamics_of(features.means[input]);
  for_each_segment(
      request.changes, features.n(), [&, order = features.order](Index from, Index to) {
        const Values own =
            to - from > 2 * order
                ? Autoregression(remove_steps(View<double>(x).slice(from, to), {}), {order, order})
                      .coefficients
                : Values(order, std::nan(""));
        fit.autoregressions.insert(fit.autoregressions.end(), own.begin(), own.end());
      });
}

}  // namespace

const ChangeKind kAutoregressive{true, add_lag_scores, describe_autoregressions};

}  // namespace breakstat
