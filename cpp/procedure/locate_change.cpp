#include "procedure/locate_change.hpp"

#include "change/kinds.hpp"
#include "describe/inputs.hpp"
#include "describe/intervals.hpp"
#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "model/one_step.hpp"
#include "null/null_model.hpp"
#include "runtime/sort.hpp"
#include "search/search.hpp"
#include "statistic/location.hpp"

namespace breakstat {
namespace {

// The estimator of tau^2 and its lags, which are -1 where the data choose them.
std::pair<Estimator, Index> choose_estimator(const LocatePlan& plan, Index n) {
  const Index order = plan.method.order.value_or(-1);
  if (const auto named = plan.variance.estimator)
    return {*named, *named == Estimator::kAutoregression ? order : -1};
  if (!plan.profile) return {Estimator::kBartlett, n / 10};  // The paper's section 4.
  return {Estimator::kAutoregression, plan.method.assumes_independence() ? 0 : order};
}

// Whether the asymptotic CUSUM test, unweighted or with gamma = 1/2, rejects. Each gets half of 5%.
bool is_evident(View<double> x, View<double> weights, double variance) {
  constexpr double kLevel = 0.025;
  const Index n = x.size();
  const double central = PartialSums<double>(x, 0).largest(n - 1, kUnweighted) /
                         sqrt(static_cast<double>(n) * variance);
  const double anywhere =
      PartialSums<double>(x, 0).largest(n - 1, weighted_by(weights)) / sqrt(variance);
  return smaller(kolmogorov_tail(central), NullLaw(darling_erdos(n, 1), 1).pvalue(anywhere)) <=
         kLevel;
}

void record_intervals(IntervalBasis basis, const LocatePlan& plan, const Job& job,
                      LocateOutcome& outcome) {
  outcome.interval = confidence_interval(basis, plan.levels[0]);
  for (Index i = 1; i < length_of(plan.levels); ++i)
    outcome.further_intervals.push_back(confidence_interval(basis, plan.levels[i]));
  if (job.details) outcome.basis = std::move(basis);
}

void record_jumps(LocateOutcome& outcome) {
  outcome.jumps = outcome.means_after;
  for (Index c = 0; c < length_of(outcome.jumps); ++c) outcome.jumps[c] -= outcome.means_before[c];
}

void record_means(Description fit, const Job& job, LocateOutcome& outcome) {
  outcome.means_before = fit.before;
  outcome.means_after = fit.after;
  record_jumps(outcome);
  outcome.record_fit(std::move(fit), job.details);
}

// For several channels, or for uneven sample sizes.
LocateOutcome locate_together(View<Input> inputs, const LocatePlan& plan, const Job& job) {
  const Index n = inputs[0].series.size();
  const Path path = search(inputs, kMean, {plan.influences, plan.method});
  const Pool& pool = path.pool;
  Fit fit = path.with_candidates(HUGE_VAL);
  select_changes(fit, {}, HUGE_VAL);

  LocateOutcome outcome;
  outcome.location = fit.changes()[0];
  constexpr double kFaintEvidence = 0.1;  // As a p-value.
  outcome.evident =
      NullLaw(darling_erdos(n, 1), 1).pvalue(fit.scores()[0] + scale_penalty(n, fit.contrast(0))) <=
      kFaintEvidence;
  auto [basis, tuning] = profile_basis(fit, plan.method, job);
  if (!outcome.evident) basis.profile = zeros(n + 1);
  record_intervals(std::move(basis), plan, job, outcome);
  outcome.tuning = plan.method.fits_autoregression() ? fit.order() : tuning;
  outcome.shares = pool.shares(fit, 0);
  record_pool(pool, outcome);
  if (outcome.evident) outcome.drift = drift_of_leader(pool, outcome.shares, fit.changes());
  const Confidence confidence = confidence_for(plan.influences, plan.levels[0]);
  record_means(describe_inputs(pool.features(), {fit.changes(), pool.trends(), job.details,
                                                 job.effects ? &confidence : nullptr}),
               job, outcome);
  return outcome;
}

// Of the estimator, and of the likelihood.
struct Weights {
  Values estimator;
  Values likelihood;
};

// For one series, whose background is out of it.
struct Locator {
  const LocatePlan& plan;
  Index n;
  const Background& background;
  const Values& estimator_weights;
  const Values& likelihood_weights;

  LocateOutcome operator()(const Standardised& data, const Job& job) const {
    // The estimate (1.4), and the noise around it.
    const OneStep fit(data.values, data.tolerance, background, estimator_weights);
    const Values means = segment_means(data.values, fit.changes());
    const Step step{fit.location(),
                    (means[1] - means[0]) / background.share_of_step(fit.location()), &background};
    const auto variance_by = [&](std::pair<Estimator, Index> rule) {
      if (plan.variance.known) return data.rescale_variance(*plan.variance.known);
      return larger(long_run_variance(fit.residuals(), fit.changes(), rule.first, rule.second),
                    kVarianceFloor);
    };
    const double variance = variance_by(choose_estimator(plan, n));

    const Values local_scale = local_scales(fit);

    LocateOutcome outcome;
    outcome.location = step.location;
    outcome.means_before = {data.centre + data.unit * means[0]};
    outcome.means_after = {data.centre + data.unit * means[1]};
    outcome.jumps = {data.unit * step.jump};
    outcome.evident = is_evident(
        data.values, likelihood_weights,
        variance_by({Estimator::kAutoregression, plan.method.assumes_independence() ? 0 : -1}) *
            larger(local_scale[step.location] / kChanceScale, 1.0));

    IntervalBasis basis{n,  step.location, {},
                        {}, plan.gamma,    variance / larger(square(step.jump), 1e-100)};
    if (plan.profile || data.constant()) {
      // Without evidence of a change, no location is ruled out.
      basis.profile = outcome.evident
                          ? likelihood_profile(data.values, likelihood_weights, variance)
                          : zeros(n + 1);
      for (Index k = 0; k <= n; ++k) basis.profile[k] /= local_scale[k];
    }
    if (plan.method.resamples()) {
      std::tie(basis.sample, outcome.tuning) =
          plan.profile ? resample_profile(fit, step, variance, local_scale[step.location],
                                          data.tolerance, job)
                       : resample_location(fit, step, data.tolerance, job);
    }
    record_intervals(std::move(basis), plan, job, outcome);
    return outcome;
  }

  // The default draws innovations from the whole series, and so allows for louder ones at the step.
  Values local_scales(const OneStep& fit) const {
    const bool is_default = plan.profile && plan.method.adapts_to_spread() && !plan.variance.known;
    return is_default ? fit.local_scale(plan.method.order ? *plan.method.order : fit.choose_order())
                      : Values(n + 1, 1.0);
  }

  // Section 3: the fitted step plus resampled residuals, and the estimate again.
  std::pair<Values, Index> resample_location(const OneStep& fit, Step step, double tolerance,
                                             const Job& job) const {
    const NullModel null(plan.method, fit, n, {}, background);
    const ResampledLocation location{step, estimator_weights, tolerance};
    Values sample = resample_statistic(*null.resampler(), location, job);
    sort_by_counting(sample, n);
    return {std::move(sample), null.tuning()};
  }

  // The resamples have the usual noise, so a step in a loud stretch is lowered to match.
  std::pair<Values, Index> resample_profile(const OneStep& fit, Step step, double variance,
                                            double local_scale, double tolerance,
                                            const Job& job) const {
    const ShrunkenStep model(fit, step.jump, variance, background);
    const NullModel null(plan.method, model, n, {}, background);
    const auto [estimator, lags] = choose_estimator(plan, n);
    const Step lowered{step.location, model.jump() / sqrt(local_scale), &background};
    OrderRange orders = order_range(n, lags);
    if (plan.method.fits_autoregression()) orders = likely_orders(orders, null.tuning());
    const ResampledProfile profile({lowered, likelihood_weights, tolerance},
                                   plan.variance.known
                                       ? null.known_variance(variance).resamples
                                       : Studentiser::fitted(estimator, orders, background));
    Values sample = resample_statistic(*null.resampler(), profile, job);
    sort_interruptibly(sample);
    return {std::move(sample), null.tuning()};
  }
};

}  // namespace

std::vector<LocateOutcome> locate_change(const Panel& panel, const LocatePlan& plan,
                                         const Run& run) {
  const Index n = panel.length;
  const Weights plain{location_weights(n, plan.gamma), location_weights(n, 0.5)};
  const auto locate = [&](const Panel& one, const Job& job) {
    if (panel.channels > 1 || !Sizes(job.sizes).even()) {
      return locate_together(inputs_of(one, plan.influences, job), plan, job);
    }
    Standardised data = standardise(one.series(0));
    const Setting setting(plan.influences, data, job.kept);
    const Background background = setting.background();
    data = background.remove_from(std::move(data));
    const Weights own = background.empty()
                            ? Weights()
                            : Weights{location_weights(plain.estimator, plan.gamma, background),
                                      location_weights(plain.likelihood, 0.5, background)};
    const Weights& weights = background.empty() ? plain : own;
    LocateOutcome outcome =
        Locator{plan, n, background, weights.estimator, weights.likelihood}(data, job);

    const Indices change{outcome.location};
    data = background.remove_from(std::move(data), change);
    record_season(setting, data, job.details, outcome);
    outcome.drift = diagnose_drift(data.values, change);
    outcome.further_change = job.details && has_further_change(data.values, outcome.location);
    if (background.empty() && !job.effects) return outcome;
    const Confidence confidence = confidence_for(plan.influences, plan.levels[0]);
    Description fit =
        describe_fit(standardise(one.series(0)), setting, change, noise_orders(plan.method, n),
                     job.details && !background.empty(), job.effects ? &confidence : nullptr);
    if (background.empty()) {
      outcome.effects = std::move(fit.effects);
    } else {
      record_means(std::move(fit), job, outcome);
    }
    return outcome;
  };
  std::vector<LocateOutcome> outcomes = for_each_scaled(panel, plan.influences, run, locate);
  for (LocateOutcome& outcome : outcomes) {
    if (outcome.logarithmic) {
      exponentiate(outcome.means_before);
      exponentiate(outcome.means_after);
      record_jumps(outcome);
    }
    // The intervals lie around these, which differ by their rounding.
    for (Index c = 0; c < length_of(outcome.effects); ++c) {
      outcome.means_before[c] = outcome.effects[c].before;
      outcome.means_after[c] = outcome.effects[c].after;
      outcome.jumps[c] = outcome.effects[c].jump.value;
    }
  }
  return outcomes;
}

}  // namespace breakstat
