#include "procedure/regression_test.hpp"

#include "describe/reporting.hpp"
#include "model/shared_fit.hpp"
#include "noise/whitening.hpp"
#include "null/null_model.hpp"
#include "partition/elimination.hpp"
#include "prepare/covariates.hpp"
#include "statistic/chow.hpp"

namespace breakstat {
namespace {

// A regression on standardised columns. Without an intercept they are scaled, but keep their means.
class ScaledRegression {
 public:
  ScaledRegression(View<double> series, const Covariates& covariates, bool intercept)
      : covariates_(covariates), intercept_(intercept), y_(rescale(standardise(series))) {
    for (const Standardised& regressor : covariates.scaled_regressors()) {
      Standardised scaled = rescale(regressor);
      columns_.push_back(std::move(scaled.values));
      scales_.push_back(std::move(scaled));
    }
  }

  const Standardised& y() const { return y_; }
  const Regressors& columns() const { return columns_; }

  // The coefficients in the units of the data, with any intercept first. `unknown` stands for that
  // of a regressor which does not vary here.
  Values fit(Index from, Index to, double unknown) const {
    const Index count = length_of(columns_);
    Stretch<Eigen::Dynamic> stretch(columns_, y_.values, from, to);
    if (!intercept_) {
      stretch.products += (stretch.count * stretch.centre).lazyProduct(stretch.centre.transpose());
      stretch.moments += stretch.count * stretch.level * stretch.centre;
      stretch.solve();
    }
    Values coefficients(intercept_ ? 1 : 0, y_.centre + y_.unit * stretch.at(Vector::Zero(count)));
    for (Index i = 0; i < count; ++i) {
      coefficients.push_back(scales_[i].constant() ? 0
                                                   : stretch.slopes[i] * y_.unit / scales_[i].unit);
      if (intercept_) coefficients[0] -= coefficients.back() * scales_[i].centre;
      if (stretch.products(i, i) == 0) coefficients.back() = unknown;
    }
    return coefficients;
  }

  // For each row of the input.
  Values predict(View<Index> changes) const {
    const Regressors& given = covariates_.influences().regressors;
    const Index n = length_of(y_.values);
    Values fitted;
    for_each_segment(changes, n, [&](Index from, Index to) {
      const Values coefficients = fit(from, to, 0);
      const double* const slopes = &coefficients[intercept_ ? 1 : 0];
      extend(fitted, to == n ? length_of(given[0]) : covariates_.row(to - 1) + 1, [&](Index t) {
        return (intercept_ ? coefficients[0] : 0) +
               sum_over(0, length_of(given), [&](Index i) { return slopes[i] * given[i][t]; });
      });
    });
    return fitted;
  }

 private:
  Standardised rescale(Standardised column) const {
    const double unit = std::hypot(column.centre, column.unit);
    if (intercept_ || unit == 0) return column;
    for (double& value : column.values) value = value * (column.unit / unit) + column.centre / unit;
    return {std::move(column.values), 0, unit, column.tolerance};
  }

  const Covariates& covariates_;
  bool intercept_;
  Standardised y_;
  Regressors columns_;
  std::vector<Standardised> scales_;
};

// Each whitened, and then brought to a mean square of 1. With `centred`, its mean is taken out
// first.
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

// An autoregression would take a large change for persistent noise, so the clear ones are taken
// out.
std::unique_ptr<Model> fit_errors(const Values& residuals, const Covariates& covariates,
                                  const Method& method) {
  if (method.fits_autoregression()) {
    Problem problem =
        pose_problem({residuals, 0, 1}, {}, score_coefficients(covariates.regressors(), {}),
                     noise_orders(method, length_of(residuals)));
    problem.has_regressors = true;
    const Search found = search_changes(std::move(problem));
    if (const Indices clear = found.clear_changes(); !clear.empty())
      return std::make_unique<ChannelFit>(found.problem, clear);
  }
  return std::make_unique<NoChange>(residuals);
}

std::vector<Bounds> bound_coefficients(View<double> series, Index location,
                                       const RegressionPlan& plan, const Job& job) {
  const Standardised data = standardise(series);
  const Setting setting(plan.influences, data, job.kept);
  const Structure structure{Trend::kNone, {location}, true};
  const FinalFit fit(data, setting, structure, noise_orders(plan.method, series.size()));
  Description description = fit.describe(structure, false);
  add_effects(fit, structure, confidence_for(plan.influences), description);
  return description.coefficient_bounds;
}

RegressionOutcome test_regression(View<double> series, const RegressionPlan& plan,
                                  const NullLaw& limit, const Job& job) {
  const Index n = series.size();
  const Covariates covariates(plan.influences, job.kept, n);
  const ScaledRegression regression(series, covariates, plan.intercept);
  const Background whole(regression.columns(), plan.intercept);
  Values residuals = regression.y().values;
  whole.project<double>(residuals);
  const double variance = autocovariance(residuals, 0);
  for (double& residual : residuals)
    residual = variance < kExactFit ? 0 : residual / sqrt(variance);
  const double tolerance =
      smaller(regression.y().tolerance / sqrt(larger(variance, kExactFit)), kCoarsestTie);

  // The statistic does not depend on the coefficients, but the fit of the noise does.
  const Values noise =
      plan.method.fits_autoregression() && variance >= kExactFit
          ? generalised_residuals(residuals, regression.columns(),
                                  order_range(n, plan.method.order.value_or(-1)), plan.intercept)
          : residuals;
  const std::unique_ptr<Model> errors = fit_errors(noise, covariates, plan.method);
  const NullModel null(plan.method, *errors, n, limit, whole);
  const Index order = plan.method.fits_autoregression() ? null.tuning() : 0;
  const Values filter = Autoregression(errors->residuals(), {order, order}).coefficients;
  const ChowDesign design{
      plan.functional,
      plan.first,
      plan.intercept,
      filter,
      {whiten_regressors(regression.columns(), filter, plan.intercept), plan.intercept, order, n}};
  auto tested = null.test<Chow>(design, residuals, tolerance, {}, job);

  RegressionOutcome outcome;
  outcome.location = std::clamp(first_largest(tested.path, tolerance), plan.first, n - plan.first);
  outcome.tuning = null.tuning();
  outcome.before = regression.fit(0, outcome.location, std::nan(""));
  outcome.after = regression.fit(outcome.location, n, std::nan(""));
  outcome.bounds.resize(2 * outcome.before.size());
  outcome.record(tested, job.details);
  if (plan.intercept && sizes_change(outcome, n, job))
    outcome.bounds = bound_coefficients(series, outcome.location, plan, job);
  if (job.details) {
    outcome.residuals = null.innovations(regression.y().unit * sqrt(variance));
    const Indices change{outcome.location};
    const Values left = remove_fits(regression.columns(), residuals, change);
    outcome.misfit = diagnose_misfit(plan.method, {}, left, {});
    outcome.further_change = errors->changes().size() > 1;
    Description description;
    description.fitted = regression.predict(outcome.pvalue <= kShownLevel ? change : Indices());
    outcome.description = std::make_shared<Description>(std::move(description));
  }
  return outcome;
}

}  // namespace

RegressionPlan::RegressionPlan(Index n, Regressors regressors, bool has_intercept, Functional kind,
                               double trim, const Method& chosen)
    : intercept(has_intercept),
      functional(kind),
      first(static_cast<Index>(trim * static_cast<double>(n) + 1e-9)),
      method(chosen) {
  influences.regressors = std::move(regressors);
  if (method.resamples()) return;
  // Theorem 3: the squared norm of a standardised bridge, with a dimension for each coefficient.
  constexpr Index kPoints = 512;
  limit = bridge_limit({0.5, nullptr}, n, trim, 1 - trim, kPoints, functional);
  limit->dimensions = length_of(influences.regressors) + (intercept ? 1 : 0);
  // The usual p-values, those of Hansen (1997), agree with a grid of a thousand.
  limit->grid_step = 1 / static_cast<double>(std::max<Index>(n, 1000));
  limit->squared = functional == Functional::kMax;
  if (functional == Functional::kSum) {
    for (double& weight : limit->weights) weight /= sqrt(1 - 2 * trim);
  }
}

std::vector<RegressionOutcome> regression_test(const Panel& panel, const RegressionPlan& plan,
                                               const Run& run) {
  const NullLaw limit = plan.limit ? NullLaw(*plan.limit, run.threads) : NullLaw();
  return for_each_series(run, [&](Index j, const Job& job) {
    return test_regression(panel.series(j), plan, limit, job);
  });
}

}  // namespace breakstat
