#include "procedure/autoregression_test.hpp"

#include <map>

#include "null/null_model.hpp"
#include "statistic/pair_scores.hpp"
#include "statistic/score_path.hpp"

namespace breakstat {
namespace {

const OrderPlan& plan_for_order(const AutoregressionPlan& plan, Index order) {
  return plan.orders[std::max<Index>(order - plan.orders.front().order, 0)];
}

// Section 3.2. As there, a resample gets a covariance of its own, but the regression is not fitted
// to it again.
NullLaw pair_bootstrap(const Dynamics& model, const NullModel& null, const AutoregressionPlan& plan,
                       const OrderPlan& fixed, double observed, const Job& job) {
  const PairTables tables = model.pair_tables();
  const PairDesign design{model.rows(), fixed.first, fixed.last, model.pool().size(),
                          plan.long_run ? std::max<Index>(null.tuning(), 1) : 0};
  const auto statistic = [scores = PairScores(tables, design),
                          functional =
                              ScoreFunctional<Lanes>(fixed.weights, design.n, plan.epidemic,
                                                     plan.functional)](View<Lanes> rows) mutable {
    return functional(scores(rows), scores.dimensions());
  };
  return null.law_for(observed, {kScoreTolerance, square(mean<double>(fixed.weights))}, statistic,
                      job);
}

AutoregressionOutcome test_dynamics(const Panel& panel, Index j, const AutoregressionPlan& plan,
                                    const Job& job) {
  const Index highest = plan.orders.back().order;
  const OrderPlan& fixed = plan_for_order(
      plan, plan.orders.size() > 1 ? choose_regression_order(panel, j, highest) : highest);
  Dynamics model(
      panel, j,
      {fixed.order, fixed.tested_lags, fixed.first, fixed.last, fixed.baseline, plan.long_run});
  const auto read_path = [&] {
    return ScorePath(model.whitened_sums(), fixed.weights, plan.epidemic);
  };

  // The covariance comes from the baseline, or from the regimes of a first estimate: (2.25),
  // (2.26).
  Indices regimes = fixed.baseline > 0 ? Indices() : read_path().changes();
  for (Index& row : regimes) row += fixed.first;
  AutoregressionOutcome outcome;
  outcome.order = fixed.order;
  outcome.shares.resize(panel.channels);
  outcome.faulty_channel = model.fit_regimes(regimes);
  if (outcome.faulty_channel >= 0) return outcome;

  const ScorePath path = read_path();
  const Index offset = fixed.order + fixed.first;
  outcome.statistic = ScoreFunctional<double>(fixed.weights, model.rows(), plan.epidemic,
                                              plan.functional)(path.points(), path.dimensions());
  outcome.location = offset + path.changes().front();
  if (plan.epidemic) outcome.end = offset + path.changes().back();
  outcome.shares = path.channel_shares(fixed.tested_lags, model.rows(), plan.functional);
  for (Index c = 0; c < model.channels(); ++c)
    outcome.drift = std::max(outcome.drift, diagnose_drift(model.values(c), {}));
  if (job.details) {
    const Values values = path.values();
    outcome.path = undefined_path(panel.length);
    std::copy(values.begin(), values.end(), &outcome.path[offset]);
  }
  if (fixed.limit) return outcome;

  const NullModel null(plan.method, {&model}, model.rows());
  NullLaw law = pair_bootstrap(model, null, plan, fixed, outcome.statistic, job);
  outcome.tuning = null.tuning();
  outcome.pvalue = law.pvalue(outcome.statistic);
  outcome.first_draw = law.first_draw();
  if (job.details) outcome.null_distribution = law.take_draws();
  return outcome;
}

// In more dimensions, Darling and Erdős's limit is far off at any real length.
constexpr Index kMostStandardisedDimensions = 2;

Limit limit_for(const AutoregressionPlan& plan, const Limit& bridge, Index rows, Index dimensions) {
  Limit limit = plan.standardised && dimensions <= kMostStandardisedDimensions
                    ? darling_erdos(rows, dimensions)
                    : bridge;
  limit.dimensions = dimensions;
  limit.squared = plan.functional == Functional::kMax;
  return limit;
}

// The limit depends on the order, and on the channels that are not left out.
void apply_limits(const Panel& panel, const AutoregressionPlan& plan, const Run& run,
                  std::vector<AutoregressionOutcome>& outcomes) {
  constexpr Index kFewScores = 20;  // Whose sum has tails that are far from normal.
  std::map<std::pair<Index, Index>, NullLaw> laws;
  for (AutoregressionOutcome& outcome : outcomes) {
    const OrderPlan& fixed = plan_for_order(plan, outcome.order);
    if (!fixed.limit || outcome.faulty_channel >= 0) continue;
    const Index rows = panel.length - fixed.order;
    const Index live =
        panel.channels - std::count(outcome.shares.begin(), outcome.shares.end(), 0.0);
    const auto limit = [&] {
      return limit_for(plan, *fixed.limit, rows, std::max<Index>(live, 1) * fixed.tested_lags);
    };
    const auto [known, is_new] = laws.try_emplace({fixed.order, live});
    if (is_new) known->second = NullLaw(limit(), run.threads);
    outcome.pvalue = known->second.pvalue(outcome.statistic);
    outcome.limit_is_liberal = plan.steep &&
                               panel.channels * fixed.tested_lags > kMostStandardisedDimensions &&
                               std::min(fixed.first, rows - fixed.last) < kFewScores;
    if (run.details) outcome.limit = limit();
  }
}

}  // namespace

std::vector<AutoregressionOutcome> autoregression_test(const Panel& panel,
                                                       const AutoregressionPlan& plan,
                                                       const Run& run) {
  auto outcomes = for_each_series(
      run, [&](Index j, const Job& job) { return test_dynamics(panel, j, plan, job); });
  apply_limits(panel, plan, run, outcomes);
  return outcomes;
}

}  // namespace breakstat
