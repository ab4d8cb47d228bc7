#include "procedure/intervention_test.hpp"

#include "describe/logarithms.hpp"
#include "describe/non_negative.hpp"
#include "describe/reporting.hpp"
#include "intervention/laws.hpp"

namespace breakstat {
namespace {

// The first is that of no effect at all. For the effects there follow those of each intervention
// and of each reported coefficient.
std::vector<Hypothesis> list_hypotheses(const Interrupted& found, bool with_effects) {
  const InterventionModel& model = found.model;
  std::vector<Hypothesis> all{found.all_effects()};
  if (!with_effects) return all;
  for (Index j = 0; j < length_of(model.interventions().rows); ++j)
    all.push_back({model.effect(j), model.effect(j + 1)});
  for (Index a = model.first_regressor(); a < model.size(); ++a) all.push_back({a, a + 1});
  return all;
}

void record_background(const Interrupted& found, const Covariates& covariates,
                       const InterventionEstimates& estimates, InterventionOutcome& outcome) {
  outcome.ar = found.solution.ar;
  if (found.model.has_line()) outcome.slope = estimates.slope();
  Index column = found.model.first_regressor();
  for (const Standardised& regressor : covariates.scaled_regressors()) {
    const Estimate own =
        estimates.coefficient(column++, regressor.constant() ? 0 : 1 / regressor.unit);
    outcome.coefficients.push_back(own.value);
    outcome.coefficient_bounds.push_back(own.bounds);
  }
  outcome.courses = estimates.courses();
}

InterventionOutcome test_interventions(const Scaled& scaled, const InterventionPlan& plan,
                                       const Job& job) {
  const View<double> given = scaled.given().series(0);
  const bool fits_rates = scaled.is_logarithmic() && scaled.faulty_channel() < 0 &&
                          (!job.sizes.empty() || are_counts(given));
  const Response response{standardise(scaled.panel().series(0)), job.sizes,
                          fits_rates ? given : View<double>()};
  const Setting setting(plan.influences, response.data, job.kept, job.sizes);
  const Interventions interventions{plan.rows, plan.ends, plan.jump, plan.slope};
  const auto model = [&](bool has_line) {
    return InterventionModel(interventions, setting.covariates, setting.season, has_line);
  };
  const Trend trend = plan.influences.trend;
  std::optional<Interrupted> with_line;
  std::optional<Interrupted> level;
  if (trend != Trend::kNone) with_line.emplace(response, model(true), plan.method);
  if (trend != Trend::kSteady) level.emplace(response, model(false), plan.method);
  const bool has_line = with_line && (!level || with_line->needs_line(*level));
  const Interrupted& found =
      *(has_line ? with_line : level);  // NOLINT(bugprone-unchecked-optional-access)

  InterventionOutcome outcome;
  outcome.close_call = !has_line && with_line && with_line->prefers_trend();
  outcome.fits_rates = fits_rates;
  outcome.weighted = !setting.sizes.even();
  outcome.trend = has_line ? Trend::kSteady : Trend::kNone;
  const std::vector<Hypothesis> hypotheses = list_hypotheses(found, job.effects);
  InterventionLaws laws = laws_without_effect(found, hypotheses, plan.method, job);
  outcome.tuning = laws.tuning;
  const auto pvalue = [&](Index i, double statistic) {
    return larger(laws.all[i].pvalue(statistic), found.least_pvalue(hypotheses[i]));
  };
  outcome.statistic = found.observe(hypotheses[0]);
  outcome.pvalue = pvalue(0, outcome.statistic);
  outcome.first_draw = laws.all[0].first_draw();
  const Standardised left = found.data.followed_by(standardise(found.residuals));
  record_season(setting, left, job.details, outcome);
  if (!job.effects) return outcome;

  const Index count = length_of(plan.rows);
  outcome.locations = plan.rows;
  const Confidence confidence{plan.confidence_level, scaled.is_logarithmic()};
  const Values cutoffs = tabulate(found.design.reported, [&](Index i) {
    return laws.all[1 + count + i].critical_value(1 - plan.confidence_level);
  });
  const InterventionEstimates estimates(found, cutoffs, confidence, is_non_negative(scaled));
  for (Index j = 0; j < count; ++j) {
    outcome.pvalues.push_back(pvalue(1 + j, found.observe(hypotheses[1 + j])));
    outcome.effects.push_back(estimates.effect(j));
    const Estimate total = estimates.total(j);
    outcome.totals.push_back(total.value);
    outcome.total_bounds.push_back(total.bounds);
  }
  if (!job.details) return outcome;
  outcome.null_distribution = laws.all[0].take_draws();
  outcome.further_change = has_further_change(left.values, found.model.changes()[0]);
  outcome.misfit = diagnose_misfit(plan.method, {}, left.values, {});
  record_background(found, setting.covariates, estimates, outcome);
  return outcome;
}

}  // namespace

std::vector<InterventionOutcome> intervention_test(const Panel& panel, const InterventionPlan& plan,
                                                   const Run& run) {
  return for_each_series(run, [&](Index j, const Job& job) {
    const Scaled scaled(panel, j, plan.influences.transform, true);
    InterventionOutcome outcome = test_interventions(scaled, plan, job);
    record_scale(scaled, outcome);
    keep_non_negative(scaled, outcome);
    return outcome;
  });
}

}  // namespace breakstat
