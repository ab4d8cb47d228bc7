#include "procedure/autoregression_test.hpp"

#include <map>
#include <numeric>

#include "model/weighting.hpp"
#include "null/null_model.hpp"
#include "statistic/joint_scores.hpp"
#include "statistic/score_path.hpp"

namespace breakstat {
namespace {

const OrderPlan& plan_for_order(const AutoregressionPlan& plan, Index order) {
  return plan.orders[std::max<Index>(order - plan.orders.front().order, 0)];
}

// Section 4.2: on the baseline alone, if there is one.
const OrderPlan& choose_order(const Panel& panel, Index j, const AutoregressionPlan& plan) {
  const OrderPlan& highest = plan.orders.back();
  if (plan.orders.size() == 1) return highest;
  const Index length = highest.baseline > 0 ? highest.order + highest.baseline : panel.length;
  return plan_for_order(plan,
                        choose_regression_order(panel, j, length, highest.order, plan.by_bic));
}

// Section 3.2. As there, a resample gets a covariance of its own unless the weight matrix is fixed,
// but the regression is not fitted to it again.
NullLaw pair_bootstrap(const Dynamics& model, const NullModel& null, const AutoregressionPlan& plan,
                       const OrderPlan& fixed, double observed, const Job& job) {
  const PairTables tables = model.pair_tables();
  const PairDesign design{model.rows(), fixed.first, fixed.last, model.pool().size(),
                          plan.long_run ? std::max<Index>(null.tuning(), 1) : 0};
  const auto law_of = [&](auto scores, double unit) {
    const auto statistic =
        [scores, functional = ScoreFunctional<Lanes>(fixed.weights, design.n, plan.epidemic,
                                                     plan.functional)](View<Lanes> rows) mutable {
          return functional(scores(rows), scores.dimensions());
        };
    return null.law_for(observed, {kScoreTolerance, unit}, statistic, job);
  };
  const double unit = square(mean<double>(fixed.weights));
  if (plan.matrices.are_usual()) return law_of(PairScores(tables, design), unit);
  if (!plan.matrices.fix_weight()) return law_of(JointScores(tables, design, {}), unit);
  const std::vector<Matrix> roots = weight_roots(model, plan.matrices);
  return law_of(JointScores(tables, design, roots), 0);
}

AutoregressionOutcome test_dynamics(const Panel& panel, Index j, const AutoregressionPlan& plan,
                                    const Job& job) {
  const OrderPlan& fixed = choose_order(panel, j, plan);
  Dynamics model(
      panel, j,
      {fixed.order, fixed.tested_lags, fixed.first, fixed.last, fixed.baseline, plan.long_run});
  const auto read_path = [&] {
    return ScorePath(model.whitened_sums(weight_roots(model, plan.matrices)), fixed.weights,
                     plan.epidemic);
  };

  // The covariance comes from the baseline, or from the regimes of a first estimate: (2.25),
  // (2.26).
  Indices regimes = fixed.baseline > 0 ? Indices() : read_path().changes();
  for (Index& row : regimes) row += fixed.first;
  AutoregressionOutcome outcome;
  outcome.order = fixed.order;
  outcome.order_is_highest = plan.orders.size() > 1 && fixed.order == plan.orders.back().order;
  if (job.details) outcome.score_kurtosis = model.score_kurtosis();
  outcome.shares.resize(panel.channels);
  outcome.faulty_channel = model.fit_regimes(regimes);
  if (outcome.faulty_channel >= 0) return outcome;

  const ScorePath path = read_path();
  const Index offset = fixed.order + fixed.first;
  outcome.statistic = ScoreFunctional<double>(fixed.weights, model.rows(), plan.epidemic,
                                              plan.functional)(path.points(), path.dimensions());
  outcome.location = offset + path.changes().front();
  if (plan.epidemic) outcome.end = offset + path.changes().back();
  outcome.shares = path.channel_shares(length_of(fixed.tested_lags), model.rows(), plan.functional);
  for (Index c = 0; c < model.channels(); ++c)
    outcome.drift = std::max(outcome.drift, diagnose_drift(model.values(c), {}));
  if (job.details) {
    const Values values = path.values();
    outcome.path = undefined_path(panel.length);
    std::copy(values.begin(), values.end(), &outcome.path[offset]);
  }
  if (!fixed.limit) {
    const NullModel null(plan.method, model, model.rows());
    NullLaw law = pair_bootstrap(model, null, plan, fixed, outcome.statistic, job);
    outcome.tuning = null.tuning();
    outcome.pvalue = law.pvalue(outcome.statistic);
    outcome.first_draw = law.first_draw();
    if (job.details) outcome.null_distribution = law.take_draws();
  } else if (!plan.matrices.are_usual()) {
    outcome.bridges = bridge_variances(model, plan.matrices);
  }
  if (job.details) outcome.residuals = model.reported_residuals();
  return outcome;
}

// In more dimensions, Darling and Erdős's limit is far off at any real length.
constexpr Index kMostStandardisedDimensions = 2;

// The bridges of a limit. Their variances are rounded, so that like series share one simulation.
// Their sum is kept.
struct BridgeSet {
  Index count = 1;
  Values spreads;
  double unit = 1;

  explicit BridgeSet(Index independent) : count(std::max<Index>(independent, 1)) {}

  explicit BridgeSet(const Values& variances) : BridgeSet(length_of(variances)) {
    if (variances.empty()) return;
    constexpr double kSteps = 24;  // Of the standard deviation, up to the largest.
    for (const double variance : variances)
      spreads.push_back(std::round(kSteps * sqrt(variance / variances[0])) / kSteps);
    unit = std::accumulate(variances.begin(), variances.end(), 0.0) /
           sum_of_squares<double>(spreads, 0);
    while (spreads.back() == 0) spreads.pop_back();
    count = length_of(spreads);
    if (spreads.back() == 1) spreads.clear();
  }
};

Limit limit_for(const AutoregressionPlan& plan, const Limit& bridge, Index rows,
                const BridgeSet& bridges) {
  const bool is_extreme =
      plan.standardised && bridges.count <= kMostStandardisedDimensions && bridges.spreads.empty();
  Limit limit = is_extreme ? darling_erdos(rows, bridges.count) : bridge;
  limit.dimensions = bridges.count;
  limit.spreads = bridges.spreads;
  limit.squared = plan.functional == Functional::kMax;
  return limit;
}

// The limit depends on the order, on the channels that are not left out, and on the matrices.
void apply_limits(const Panel& panel, const AutoregressionPlan& plan, const Run& run,
                  std::vector<AutoregressionOutcome>& outcomes) {
  constexpr Index kFewScores = 20;  // Whose sum has tails that are far from normal.
  constexpr std::size_t kMostLaws = 256;
  std::map<std::tuple<Index, Index, Values>, NullLaw> laws;
  for (AutoregressionOutcome& outcome : outcomes) {
    const OrderPlan& fixed = plan_for_order(plan, outcome.order);
    if (!fixed.limit || outcome.faulty_channel >= 0) continue;
    const Index rows = panel.length - fixed.order;
    const Index live =
        panel.channels - std::count(outcome.shares.begin(), outcome.shares.end(), 0.0);
    const BridgeSet bridges =
        plan.matrices.are_usual()
            ? BridgeSet(std::max<Index>(live, 1) * length_of(fixed.tested_lags))
            : BridgeSet(outcome.bridges);
    const auto limit = [&] { return limit_for(plan, *fixed.limit, rows, bridges); };
    if (laws.size() == kMostLaws) laws.clear();
    const auto [known, is_new] = laws.try_emplace({fixed.order, bridges.count, bridges.spreads});
    if (is_new) known->second = NullLaw(limit(), run.threads);
    outcome.pvalue = known->second.pvalue(outcome.statistic / bridges.unit);
    outcome.limit_is_liberal =
        plan.steep && (bridges.count > kMostStandardisedDimensions || !bridges.spreads.empty()) &&
        std::min(fixed.first, rows - fixed.last) < kFewScores;
    if (run.details) outcome.limit.emplace(limit()).unit = bridges.unit;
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
