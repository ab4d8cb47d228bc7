#include "procedure/locate_change.hpp"

#include "limit/limit.hpp"
#include "noise/null_noise.hpp"
#include "procedure/interval.hpp"
#include "resample/loop.hpp"
#include "runtime/sort.hpp"
#include "statistic/location.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {
namespace {

struct Weights {
  Values estimator;
  Values likelihood;  // For gamma = 1/2.
};

struct Fit {
  Standardised data;
  Values sums;  // |S_k| for k = 0 ... n.
  std::array<Index, 1> change{};
  Values means;
  Values residuals;

  Index n() const { return length_of(residuals); }
  Step step() const { return {change[0], means[1] - means[0]}; }

  Values weighted_sums(const Values& weights) const {
    return tabulate(length_of(sums), [&](Index k) { return sums[k] * weights[k]; });
  }
};

Fit fit_step(View<double> series, const Weights& weights) {
  Fit fit{standardise(series), {}, {}, {}, {}};
  resize_interruptibly(fit.sums, series.size() + 1);
  const Values& x = fit.data.values;
  double sum = 0;
  for (Index k = 1; k < series.size(); ++k) fit.sums[k] = abs(sum += x[k - 1]);
  fit.change = {
      std::max<Index>(first_largest(fit.weighted_sums(weights.estimator), fit.data.tolerance), 1)};
  fit.means = segment_means(x, fit.change);
  fit.residuals = remove_steps(x, fit.change);
  return fit;
}

// The estimator of tau^2 and its lags, where the user gave no number.
std::pair<Estimator, Index> choose_estimator(const LocateOptions& options, Index n) {
  const Method& method = options.method;
  if (options.variance.estimator == Estimator::kAutoregression) {
    return {Estimator::kAutoregression, method.order};
  }
  if (options.variance.estimator) return {*options.variance.estimator, -1};
  if (!options.profile) return {Estimator::kBartlett, n / 10};  // The paper's section 4.
  return {Estimator::kAutoregression, method.assumes_independence() ? 0 : method.order};
}

double estimate_variance(const Fit& fit, const LocateOptions& options) {
  if (options.variance.known) return fit.data.rescale_variance(*options.variance.known);
  const auto [estimator, lags] = choose_estimator(options, fit.n());
  return larger(long_run_variance(fit.residuals, fit.change, estimator, lags), kVarianceFloor);
}

// Whether the asymptotic CUSUM test, unweighted or with gamma = 1/2, rejects at 2.5%.
bool is_evident(const Fit& fit, const Weights& weights, const LocateOptions& options) {
  const Index order = options.method.assumes_independence() ? 0 : -1;
  const double variance =
      options.variance.known
          ? estimate_variance(fit, options)
          : long_run_variance(fit.residuals, fit.change, Estimator::kAutoregression, order);
  const auto largest = [&](const Values& path) {
    return *std::max_element(path.begin(), path.end()) / sqrt(larger(variance, kVarianceFloor));
  };
  const double central = kolmogorov_tail(largest(fit.sums) / sqrt(static_cast<double>(fit.n())));
  const double anywhere =
      darling_erdos(fit.n(), 1).tail(largest(fit.weighted_sums(weights.likelihood)));
  return smaller(central, anywhere) <= 0.025;
}

Values profile_of(const Fit& fit, const Weights& weights, double variance) {
  Values profile = fit.weighted_sums(weights.likelihood);
  const double best = square(*std::max_element(profile.begin(), profile.end()));
  for (double& value : profile) value = (best - square(value)) / variance;
  return profile;
}

Values resample_profile(const Fit& fit, const Weights& weights, const LocateOptions& options,
                        const Method& method, double variance, const Job& job) {
  const Index n = fit.n();
  // The best of many splits takes some of the noise for a step: the jump comes out too large, and
  // the residuals too little persistent. So that much of the fit goes back to the noise.
  constexpr double kChanceFit = 7;  // About the largest V / tau^2 of pure noise.
  Step step = fit.step();
  const auto information =
      static_cast<double>(step.location * (n - step.location)) / static_cast<double>(n);
  const double chance = kChanceFit / larger(information * square(step.jump) / variance, kChanceFit);
  const Values noise = restore_step(fit.residuals, fit.data.values, sqrt(chance));
  step.jump *= sqrt(1 - chance);

  Method generator = method;
  generator.order = generating_order(options.method.order, method.order);
  const auto resampler = make_resampler(generator, noise, n);
  const ResampledLocation locator{step, weights.likelihood, fit.data.tolerance};
  const auto run_with = [&](const auto& divisor) {
    return resample_statistic(
        *resampler, ResampledProfile<std::decay_t<decltype(divisor)>>{locator, divisor}, job);
  };
  if (options.variance.known) {
    const double known = resampled_variance(generator, noise);
    return run_with([known](Span<Lanes> /*x*/, Lanes /*centre*/, const Split<Lanes>& /*split*/) {
      return known;
    });
  }
  const auto [estimator, lags] = choose_estimator(options, n);
  return run_with([studentiser = SplitVariance(estimator, order_range(n, lags), n, 0)](
                      Span<Lanes> x, Lanes centre, const Split<Lanes>& split) mutable {
    return studentiser.around(x, centre, split);
  });
}

LocateOutcome locate_in(View<double> series, const Weights& weights, const LocateOptions& options,
                        const Job& job) {
  const Fit fit = fit_step(series, weights);
  const Method method = tune(options.method, fit.residuals);
  const Step step = fit.step();
  const double variance = estimate_variance(fit, options);

  LocateOutcome outcome;
  outcome.location = step.location;
  outcome.mean_before = fit.data.centre + fit.data.unit * fit.means[0];
  outcome.mean_after = fit.data.centre + fit.data.unit * fit.means[1];
  outcome.jump = fit.data.unit * step.jump;
  outcome.evident = is_evident(fit, weights, options);
  outcome.tuning = method.tuning();
  outcome.drift = diagnose_drift(fit.data.values, fit.change);
  outcome.further_change = job.details && has_further_change(fit.data.values, step.location);
  outcome.scale = variance / larger(square(step.jump), 1e-100);

  if (options.profile || fit.data.constant()) {
    // Without evidence of a change, no location is ruled out.
    outcome.profile = outcome.evident ? profile_of(fit, weights, variance) : Values(fit.n() + 1);
  }
  if (!method.is(Scheme::kAsymptotic)) {
    const ResampledLocation locator{step, weights.estimator, fit.data.tolerance};
    outcome.sample =
        options.profile
            ? resample_profile(fit, weights, options, method, variance, job)
            : resample_statistic(*make_resampler(method, fit.residuals, fit.n()), locator, job);
    sort_interruptibly(outcome.sample);
  }

  const IntervalBasis basis{fit.n(),        step.location, outcome.profile,
                            outcome.sample, options.gamma, outcome.scale};
  for (const double level : options.levels) {
    confidence_interval(basis, level).append_to(outcome.intervals);
  }
  if (!job.details) {
    outcome.profile = Values();
    outcome.sample = Values();
  }
  return outcome;
}

}  // namespace

std::vector<LocateOutcome> locate_change(const Panel& panel, const LocateOptions& options,
                                         const Run& run) {
  const Weights weights{location_weights(panel.length, options.gamma),
                        location_weights(panel.length, 0.5)};
  return for_each_series(run, [&](Index j, const Job& job) {
    return locate_in(panel.series(j), weights, options, job);
  });
}

}  // namespace breakstat
