#include "procedure/mosum_scan.hpp"

#include "model/steps.hpp"
#include "partition/elimination.hpp"
#include "prepare/outliers.hpp"
#include "search/clear_course.hpp"

namespace breakstat {

using VarianceKind = MosumVariance::Kind;

MosumScan::MosumScan(const MosumPlan& plan, Index n) : plan_(plan), sums_(plan.kernel, n) {
  const MosumVariance& variance = plan.variance;
  if (variance.kind == VarianceKind::kModel) covariance_weights_ = sums_.covariance_weights();
  if (!plan.limit) return;
  limit_ = NullLaw(*plan.limit, 1);
  // A variance from v values raises the tail at c by the factor exp(c^4 / (4 v)), roughly. The
  // limit is conservative enough to make up for this exponent.
  constexpr double kHarmless = 1.5;
  const Index windows = variance.side == Side::kBoth || variance.side == Side::kMax ? 2 : 1;
  // A lag window leaves this share of the values. An estimate with a floor scatters less.
  const double share =
      variance.may_be_negative ? 1 : 1 / (1 + 2 * sum_of_squares<double>(variance.lag_weights, 0));
  const double exponent = std::pow(limit_.critical_value(0.05), 4) /
                          (4 * share * static_cast<double>(windows * sums_.bandwidth()));
  limit_is_liberal_ = variance.kind == VarianceKind::kLocal && exponent >= kHarmless;
}

// A method for dependent noise would take the changes for dependence, so they are taken out.
std::unique_ptr<Model> MosumScan::fit_model(const Standardised& data,
                                            const Background& background) const {
  const auto orders = noise_orders(plan_.method, length_of(data.values));
  if (!orders || plan_.limit) return std::make_unique<NoChange>(data.values);
  auto steps = std::make_unique<Steps>(
      data.values, clear_steps(standardise(remove_spikes(data.values)), background, *orders));
  if (auto gradual = fit_gradual_change(data.values, *steps, background, *orders)) return gradual;
  return steps;
}

Studentisers MosumScan::choose_studentisers(const NullModel& null, const Standardised& data) const {
  const MosumVariance& variance = plan_.variance;
  if (variance.kind == VarianceKind::kModel) return null.fitted_variance();
  if (variance.kind == VarianceKind::kKnown)
    return null.known_variance(data.rescale_variance(variance.known[0]));
  // Scores have the divisor n - 1, as in (22).
  const auto n = static_cast<double>(data.values.size());
  return null.sample_variance(plan_.scores.given() ? n / (n - 1) : 1);
}

Misfit MosumScan::misfit(const Standardised& data, Indices changes) const {
  const MosumVariance& variance = plan_.variance;
  if (variance.kind == VarianceKind::kKnown) return Misfit::kNone;

  // The scan cannot place a change within G of an end, and what it leaves would pass for
  // dependence.
  const View<double> x = data.values;
  const Index width = 2 * sums_.bandwidth();
  for (const Index from : {Index{0}, x.size() - width}) {
    const Index k = from + estimate_change(x.slice(from, from + width), data.tolerance);
    const auto place = std::lower_bound(changes.begin(), changes.end(), k);
    if (place == changes.end() || *place != k) changes.insert(place, k);
  }

  if (variance.kind == VarianceKind::kModel)
    return diagnose_misfit(plan_.method, kFittedScan, x, changes);
  // Resamples make up for a short window, and a limit does not. This is the window's area.
  const double lags =
      variance.lag_weights.empty() ? 0 : 0.5 + total_of<double>(variance.lag_weights);
  const Allowance allowance{plan_.limit ? lags : HUGE_VAL, variance.kind == VarianceKind::kLocal};
  return diagnose_misfit(plan_.method, allowance, x, changes);
}

void MosumScan::record_scanned(const Standardised& data, const Background& background,
                               TestOutcome& outcome) const {
  if (plan_.variance.kind != VarianceKind::kLocal || (background.empty() && !plan_.scores.given()))
    return;
  outcome.scanned =
      tabulate(length_of(data.values), [&](Index t) { return data.values[t] * data.unit; });
}

MosumScan::Found MosumScan::run(const Standardised& data, const Background& background,
                                const Job& job, bool with_residuals) const {
  const std::unique_ptr<Model> model = fit_model(data, background);
  const NullModel null(plan_.method, *model, length_of(data.values), limit_, background);
  const Values& known = plan_.variance.known;
  const Values rescaled = tabulate(known.size() > 1 ? length_of(known) : 0,
                                   [&](Index k) { return data.rescale_variance(known[k]); });
  const MosumDesign design{sums_, plan_.variance, covariance_weights_, rescaled};
  auto tested =
      null.test<Mosum>(design, data.values, data.tolerance, choose_studentisers(null, data), job);
  return {std::move(tested.path), tested.statistic,
          tested.pvalue,          std::move(tested.law),
          null.tuning(),          with_residuals ? null.innovations(data.unit) : Values()};
}

}  // namespace breakstat
