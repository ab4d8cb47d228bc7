#include "intervention/interrupted.hpp"

#include "null/null_model.hpp"

namespace breakstat {
namespace {

// Too little persistence in the fitted noise costs much of the level, and too much only a little
// power. So the noise has at least two lags, which a long tail needs, and gets back twice the
// persistence that the fit takes from it to first order.
struct Caution {
  Index lags = 2;
  double levels = 2;
};

// A level that drifted would add to the variance of counts, so Poisson's leaves no room for one.
Caution caution_for(const std::optional<RateFit>& rates) {
  return rates && rates->looks_poisson() ? Caution{1, 1} : Caution();
}

std::optional<RateFit> fit_rates(const Response& response, const InterventionModel& model) {
  if (response.rates.empty()) return {};
  return RateFit(model, response.rates, response.sizes);
}

Regressors with_rows_times(View<double> roots, Regressors columns) {
  for (Values& column : columns) {
    for (Index t = 0; t < roots.size(); ++t) column[t] *= roots[t];
  }
  return columns;
}

}  // namespace

Interrupted::Interrupted(const Response& response, const InterventionModel& columns,
                         const Method& method)
    : model(columns),
      rates(fit_rates(response, model)),
      roots(rates ? rates->roots() : copy_of(Sizes(response.sizes).roots())),
      data(response.data),
      design(with_rows_times(roots, model.columns(false)), reported(model.size()),
             caution_for(rates).levels * model.slow_levels(),
             larger(kExactFit, square(data.tolerance))),
      fit(design),
      orders(noise_orders(method, design.n())) {
  for (Index t = 0; t < length_of(roots); ++t) data.values[t] *= roots[t];
  if (rates) {
    data = {design.residuals(rates->residuals(), -rates->coefficients()), log(rates->unit()), 1,
            data.tolerance};
  }
  if (orders) {
    const Autoregression rough(design.residuals(data.values, design.least_squares(data.values)),
                               *orders);
    const Index lowest =
        std::max(orders->lowest, std::min(caution_for(rates).lags, orders->highest));
    design.allow_orders({lowest, std::min(orders->highest, rough.order() + kSpareLags)});
  }
  solution = fit.solve(data.values);
  residuals = design.residuals(data.values, solution.coefficients);
  is_exact = autocovariance(residuals, 0) <= design.least_variance;
  if (is_exact) std::fill(residuals.begin(), residuals.end(), 0.0);
  coefficients = solution.coefficients;
  if (!rates || is_exact) return;
  coefficients = rates->step_towards(solution.coefficients);
  // Rows without any count show nothing of the noise.
  const auto n = static_cast<double>(design.n());
  inflation = larger(rates->least_dispersion() / autocovariance(residuals, 0),
                     n / (n - static_cast<double>(rates->empty_rows())));
}

Indices Interrupted::changes_of_spread() const {
  return rates && rates->empty_rows() > 0 ? Indices() : model.changes();
}

ErrorModel Interrupted::fit_errors() const {
  const Indices changes = changes_of_spread();
  const auto shared = static_cast<double>(design.size() - 1 - length_of(changes));
  return {residuals, orders, {changes, 1, shared, design.slow_levels}};
}

double Interrupted::observe(Hypothesis hypothesis) const {
  const auto [from, to] = hypothesis;
  const double wald = lane_of(fit.wald(reported(from), reported(to)), 0);
  // An effect that an exact fit does not need is rounding error.
  if (is_exact && wald < static_cast<double>(design.n())) return 0;
  if (!rates) return wald;
  // Wald's statistic would fall again as a rate nears 0. So it is bent as the deviance is.
  const Vector tested = solution.coefficients.segment(from, to - from);
  const Products covariances(design.inverse.block(from, from, to - from, to - from));
  return wald / inflation * rates->rise_at(from, -tested) /
         larger(covariances.variance_of(tested), kVarianceFloor);
}

// Noise that hardly ever moves gives an exact fit too, if its moves fall on just the rows that the
// effects touch. That is one of all the ways to choose so many rows.
double Interrupted::least_pvalue(Hypothesis hypothesis) const {
  if (!is_exact) return 0;
  double chance = 1;
  Index touched = 0;
  for (Index t = 0; t < design.n(); ++t) {
    touched += std::any_of(&design.columns[hypothesis.from], design.columns.data() + hypothesis.to,
                           [t](const Values& column) { return column[t] != 0; });
  }
  for (Index k = 0; k < std::min(touched, design.n() - touched); ++k)
    chance *= static_cast<double>(k + 1) / static_cast<double>(design.n() - k);
  return chance;
}

// A line that is left out passes for a jump. One that is adopted by chance has its counterpart in
// a false jump the other way, so it must be clearer where it makes the effects look larger.
bool Interrupted::needs_line(const Interrupted& without) const {
  const double sureness =
      observe(all_effects()) < without.observe(without.all_effects()) ? 0.95 : 0.995;
  const Values weights = design.weights_of(model.line());
  if (is_exact) return observe({model.line(), model.line() + 1}) > 0;
  return abs(dot(weights.data(), data.values.data(), design.n())) >
         fit_errors().of(0, weights).margin(sureness);
}

bool Interrupted::prefers_trend() const {
  return observe({model.line(), model.line() + 1}) >
         observe(all_effects()) * static_cast<double>(model.interventions().effects());
}

}  // namespace breakstat
