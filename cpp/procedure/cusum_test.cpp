#include "procedure/cusum_test.hpp"

#include "noise/null_noise.hpp"
#include "resample/loop.hpp"
#include "statistic/cusum.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {
namespace {

struct Fit {
  Standardised data;
  std::array<Index, 1> change;
  Values residuals;
};

Fit fit_step(View<double> series) {
  Fit fit{standardise(series), {}, {}};
  fit.change = {estimate_change(fit.data.values, fit.data.tolerance)};
  fit.residuals = remove_steps(fit.data.values, fit.change);
  return fit;
}

// What the observed statistic is divided by, and how the resamples are drawn and scaled.
struct NullModel {
  double variance = 1;
  ResamplerPtr resampler;
  Studentiser studentiser;
};

NullModel build_null_model(const Fit& fit, const CusumOptions& options, const Method& method) {
  const Values& x = fit.data.values;
  const Index n = length_of(x);
  const auto& [known, named] = options.variance;
  const Estimator estimator = named.value_or(Estimator::kAutoregression);
  const bool has_own_variance = method.assumes_independence() || method.uses_blocks();

  NullModel null;
  if (has_own_variance) {
    const double correction = static_cast<double>(n) / static_cast<double>(n - 1);
    std::tie(null.variance, null.studentiser) = natural_variance(method, x, correction);
    null.resampler = make_resampler(method, x, n);
  } else if (method.is(Scheme::kFrequency)) {
    null.resampler = make_resampler(method, fit.residuals, n);
    null.studentiser = KnownVariance{1, length_of(options.resample_weights) == n + 1};
  } else if (method.is(Scheme::kSieve)) {
    const Index order = generating_order(options.method.order, method.order);
    NoiseModel model =
        fit_burg(discount_step(x, fit.residuals, fit.change[0], method.order), order);
    if (known) {
      null.studentiser = KnownVariance{model.long_run_variance(), false};
    } else {
      const auto orders = order_range(n, options.method.order);
      null.studentiser = SplitVariance(estimator, orders, n, fit.data.tolerance);
    }
    null.resampler = make_sieve(std::move(model), n);
  }

  if (known) {
    null.variance = fit.data.rescale_variance(*known);
  } else if (named || !has_own_variance) {
    const Index lags = estimator == Estimator::kAutoregression ? method.order : -1;
    null.variance =
        larger(long_run_variance(fit.residuals, fit.change, estimator, lags), kVarianceFloor);
  }
  return null;
}

template <class Variance>
Lanes studentised(const Cusum& cusum, Variance& studentiser, Span<Lanes> x) {
  const auto moments = studentiser.moments(x);
  if constexpr (std::is_same_v<Variance, SplitVariance>) {
    if (cusum.is_plain()) {  // One pass finds both the statistic and the split.
      const Split<Lanes> split = studentiser.split(x, moments.centre);
      return cusum.studentise(cusum.of_peak(split.peak),
                              studentiser.around(x, moments.centre, split));
    }
  }
  const Lanes raw = cusum(View<Lanes>(x), moments.centre);
  return cusum.studentise(raw, studentiser.variance(x, moments));
}

TestOutcome test_series(View<double> series, const CusumOptions& options, const Job& job) {
  const Fit fit = fit_step(series);
  const Values& x = fit.data.values;
  const Method method = tune(options.method, fit.residuals);
  const NullModel null = build_null_model(fit, options, method);

  const Cusum cusum(options.weights, options.sum);
  TestOutcome outcome;
  outcome.statistic = cusum.studentise(cusum(View<double>(x), 0.0), null.variance);
  outcome.path = cusum.path(x, null.variance);
  outcome.location = first_largest(outcome.path, fit.data.tolerance);
  outcome.tuning = method.tuning();
  outcome.drift = diagnose_drift(x, fit.change);
  outcome.further_change = job.details && has_further_change(x, fit.change[0]);

  if (null.resampler) {
    const Cusum resampled(options.resample_weights, options.sum);
    const auto run_with = [&](const auto& prototype) {
      const auto statistic = [&resampled, studentiser = prototype](Span<Lanes> group) mutable {
        return studentised(resampled, studentiser, group.first(resampled.length()));
      };
      return calibrate(*null.resampler, statistic,
                       {outcome.statistic, fit.data.tolerance, cusum.unit()}, job);
    };
    outcome.record(std::visit(run_with, null.studentiser));
  }
  outcome.keep_details(job.details);
  return outcome;
}

}  // namespace

std::vector<TestOutcome> cusum_test(const Panel& panel, const CusumOptions& options,
                                    const Run& run) {
  return for_each_series(
      run, [&](Index j, const Job& job) { return test_series(panel.series(j), options, job); });
}

}  // namespace breakstat
