#include "procedure/cusum_test.hpp"

#include "change/kinds.hpp"
#include "change/noise_scores.hpp"
#include "describe/inputs.hpp"
#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "statistic/location.hpp"
#include "statistic/pooled_cusum.hpp"

namespace breakstat {
namespace {

Values trimmed_weights(const Weight& weight, double trim, Index n) {
  const auto first =
      std::max<Index>(static_cast<Index>(std::ceil(trim * static_cast<double>(n) - 1e-9)), 1);
  return weight.on_grid(n, first, n - first);
}

Limit cusum_limit(Index n, const std::string& statistic, const Weight& weight, double trim,
                  bool detrended) {
  const CusumKind kind = cusum_kind(statistic);
  if (kind > CusumKind::kRange) {
    constexpr Index kLength = 4096;
    Limit limit{Law::kBridge};
    limit.cusum = statistic;
    limit.weights = trimmed_weights(weight, trim, kLength);
    limit.detrended = detrended;
    return limit;
  }
  const bool is_sum = kind == CusumKind::kSum;
  const bool is_range = kind == CusumKind::kRange;
  if (!weight.function && trim == 0) {
    if (weight.gamma == 0 && !detrended)
      return {is_range ? Law::kKuiper : is_sum ? Law::kCramerVonMises : Law::kKolmogorov};
    if (weight.gamma == 0.5 && !is_sum) return darling_erdos(n, 1);
  }
  constexpr Index kPoints = 768;  // The error of the grid is then below that of the simulation.
  Limit limit = bridge_limit(weight, n, trim, 1 - trim, kPoints,
                             is_sum ? Functional::kSum : Functional::kMax, is_range);
  limit.detrended = detrended;
  return limit;
}

TestOutcome test_channel(const Channel& channel, const CusumPlan& plan, const NullLaw& limit,
                         const Job& job) {
  const Standardised& data = channel.data;
  const NullModel null(plan.method, channel.model(), length_of(data.values), limit,
                       channel.background, {channel.source().clustering});
  auto tested = null.test<Cusum>(plan.design, data.values, data.tolerance,
                                 null.long_run_variance(data, plan.variance), job);
  TestOutcome outcome;
  outcome.location = first_largest(tested.path, data.tolerance);
  outcome.tuning = null.tuning();
  if (job.details) outcome.residuals = null.innovations(data.unit);
  outcome.record(tested, job.details);
  return outcome;
}

TestOutcome test_together(const Pool& pool, const CusumPlan& plan, const Job& job) {
  std::vector<NullModel> channels = pool.null_models(plan.method);
  PooledCusumDesign design{plan.design, {}, pool.pooling(kUsualCusumSize)};
  for (Index c = 0; c < pool.size(); ++c)
    design.channels.push_back(channels[c].long_run_variance(pool[c].data));
  const NullModel null = NullModel::join(std::move(channels));
  auto tested = null.test<PooledCusum>(design, pool.scores(), pool.tolerance(), {}, job);

  TestOutcome outcome;
  outcome.location = first_largest(tested.path, pool.tolerance());
  outcome.tuning = null.tuning();
  const PooledCusum<double>& cusum = tested.reader;
  outcome.shares = pool.shares(
      tabulate(pool.size(),
               [&](Index c) { return cusum.size_at(pool[c].scores(), c, outcome.location); }),
      tabulate(pool.size(), [&](Index c) { return cusum.variance(c); }));
  outcome.record(tested, job.details);
  return outcome;
}

// For several channels, or for the variance.
TestOutcome test_features(View<Input> inputs, const CusumPlan& plan, const NullLaw& limit,
                          const Job& job) {
  const Pool pool(
      {inputs, kind_of_change(plan.kind_name), {plan.influences, plan.method, plan.scores}},
      [&](Channel& channel) { channel.fit_one_change(plan.method); });
  const bool is_single = inputs.size() == 1;
  TestOutcome outcome =
      is_single ? test_channel(pool[0], plan, limit, job) : test_together(pool, plan, job);

  const Indices change{outcome.location};
  record_pool(pool, outcome);
  for (const MeanFit& mean : pool.features().means) {
    const Values spreads = segment_spreads(mean.residuals, change);
    outcome.ratios.push_back(spreads[0] == spreads[1] ? 1 : spreads[1] / spreads[0]);
  }
  if (outcome.pvalue <= kShownLevel) outcome.drift = drift_of_leader(pool, outcome.shares, change);
  if (sizes_change(outcome, pool[0].scores().size(), job)) {
    const Confidence confidence = confidence_for(plan.influences);
    outcome.effects =
        describe_inputs(pool.features(), {change, pool.trends(), true, &confidence}).effects;
  }
  if (!job.details) return outcome;
  outcome.misfit =
      misfit_of_pool(pool, plan.method, {}, [&](Index c) { return pool[c].scores(); }, change);
  if (is_single) {
    outcome.further_change = has_further_change(pool[0].scores(), pool[0].step->location());
    outcome.description = std::make_shared<Description>(
        describe_inputs(pool.features(), {change, pool.trends(), true}));
  }
  return outcome;
}

TestOutcome test_mean(View<double> series, const CusumPlan& plan, const NullLaw& limit,
                      const Job& job) {
  Channel channel({series, &plan.influences, plan.influences.trend, job.sizes}, job.kept);
  channel.fit_one_change(plan.method, plan.split_weights, plan.scores);
  TestOutcome outcome = test_channel(channel, plan, limit, job);

  const Setting& setting = channel.setting;
  const View<Index> changes = channel.model().changes();
  // A variance that the user gives or names is meant to allow for the dependence.
  const bool may_misfit =
      !plan.variance.known && !(plan.variance.estimator && plan.method.assumes_independence());
  outcome.weighted = !setting.sizes.even();
  Standardised left = channel.background.remove_from(std::move(channel.data), changes);
  if (job.details && may_misfit) {
    outcome.misfit = outcome.weighted
                         ? diagnose_misfit(plan.method, {}, channel.model().residuals(), {})
                         : diagnose_misfit(plan.method, {}, left.values, changes);
  }
  if (outcome.weighted) left = setting.background().remove_from(standardise(series), changes);
  record_season(setting, left, job.details, outcome);
  outcome.drift = diagnose_drift(left.values, changes);
  outcome.further_change = job.details && has_further_change(left.values, channel.step->location());
  if (job.details && (!channel.background.empty() || outcome.weighted)) {
    const Indices shown(outcome.pvalue <= kShownLevel ? 1 : 0, outcome.location);
    outcome.record_fit(describe_fit(standardise(series), setting, shown,
                                    noise_orders(plan.method, series.size()), true),
                       true);
  }
  if (sizes_change(outcome, series.size(), job))
    record_effect(series, setting, {outcome.location}, plan.scores.given(), plan.method, outcome);
  return outcome;
}

}  // namespace

CusumPlan::CusumPlan(Index n, const std::string& statistic, const Weight& weight, double trim,
                     const VarianceChoice& choice, const Method& chosen, Influences known,
                     ScoreFunction function, std::string changes_in)
    : design{statistic, trimmed_weights(weight, trim, n), {}},
      variance(choice),
      method(chosen),
      influences(std::move(known)),
      scores(std::move(function)),
      kind_name(std::move(changes_in)) {
  if (method.gamma > 0) split_weights = location_weights(n, method.gamma);
  if (method.keep) design.resample_weights = trimmed_weights(weight, trim, *method.keep);
  const bool is_of_noise = kind_of_change(kind_name).is_of_noise;
  // Where only the noise is tested, the mean may follow whatever trend it seems to have.
  if (is_of_noise && influences.trend == Trend::kNone) influences.trend = Trend::kAuto;
  const bool has_line = !is_of_noise && influences.trend == Trend::kSteady;
  if (!method.resamples()) limit = cusum_limit(n, statistic, weight, trim, has_line);
}

std::vector<TestOutcome> cusum_test(const Panel& panel, const CusumPlan& plan, const Run& run) {
  const NullLaw limit = plan.limit ? NullLaw(*plan.limit, run.threads) : NullLaw();
  return for_each_scaled(panel, plan.influences, run, [&](const Panel& one, const Job& job) {
    if (!kind_of_change(plan.kind_name).is_of_noise && panel.channels == 1)
      return test_mean(one.series(0), plan, limit, job);
    return test_features(inputs_of(one, plan.influences, job), plan, limit, job);
  });
}

}  // namespace breakstat
