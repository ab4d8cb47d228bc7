#include "procedure/intervention_test.hpp"

#include "describe/logarithms.hpp"
#include "describe/reporting.hpp"
#include "procedure/intervention_model.hpp"
#include "runtime/normal.hpp"
#include "runtime/student.hpp"
#include "statistic/generalised.hpp"

namespace breakstat {
namespace {

// Too little persistence in the fitted noise costs much of the level, and too much only a little
// power. So the noise has at least two lags, which a long tail needs, and gets back twice the
// persistence that the fit takes from it to first order.
constexpr Index kFewestLags = 2;
constexpr double kCaution = 2;

// Which of the reported coefficients a statistic tests.
struct Hypothesis {
  Index from;
  Index to;
};

// The regression of one series. It refers to itself, and so stays where it is made.
struct Interrupted {
  Interrupted(const Standardised& series, const InterventionModel& columns, const Method& method)
      : data(series),
        model(columns),
        design(model.columns(false), model.size() - model.first_regressor(),
               kCaution * model.slow_levels(), larger(kExactFit, square(data.tolerance))),
        fit(design),
        orders(noise_orders(method, design.n())) {
    if (orders) {
      const Autoregression rough(design.residuals(data.values, design.least_squares(data.values)),
                                 *orders);
      const Index lowest = std::max(orders->lowest, std::min(kFewestLags, orders->highest));
      design.allow_orders({lowest, std::min(orders->highest, rough.order() + kSpareLags)});
    }
    solution = fit.solve(data.values);
    residuals = design.residuals(data.values, solution.coefficients);
    is_exact = autocovariance(residuals, 0) <= design.least_variance;
    if (is_exact) std::fill(residuals.begin(), residuals.end(), 0.0);
  }

  ErrorModel fit_errors() const {
    const Indices changes = model.changes();
    const auto shared = static_cast<double>(design.size() - 1 - length_of(changes));
    return {residuals, orders, {changes, 1, shared, design.slow_levels}};
  }

  // A line that is left out passes for a jump. One that is adopted by chance has its counterpart in
  // a false jump the other way, so it must be clearer where it makes the effects look larger.
  bool needs_line(const Interrupted& without) const {
    const double sureness =
        observe(all_effects()) < without.observe(without.all_effects()) ? 0.95 : 0.995;
    const Values weights = design.weights_of(model.line());
    if (is_exact) return observe({reported(model.line()), reported(model.line()) + 1}) > 0;
    return abs(dot(weights.data(), data.values.data(), design.n())) >
           fit_errors().of(0, weights).margin(sureness);
  }

  // Whether the line alone fits better than the effects alone.
  bool prefers_trend() const {
    const Index line = reported(model.line());
    return observe({line, line + 1}) >
           observe({line + 1, design.reported}) * static_cast<double>(design.reported - line - 1);
  }

  Hypothesis all_effects() const { return {reported(model.first_effect()), design.reported}; }
  Index reported(Index column) const { return column - model.first_regressor(); }

  // An effect that an exact fit does not need is rounding error.
  double observe(Hypothesis hypothesis) const {
    const double wald = lane_of(fit.wald(hypothesis.from, hypothesis.to), 0);
    return is_exact && wald < static_cast<double>(design.n()) ? 0 : wald;
  }

  const Standardised& data;
  InterventionModel model;
  GeneralisedDesign design;
  GeneralisedFit fit;
  std::optional<OrderRange> orders;
  GeneralisedFit::Solution solution;
  Values residuals;
  bool is_exact = false;
};

// Series without any effect: innovations of the fit, with the spread that each stretch between the
// interventions has, in the autoregression of the noise.
class NoiseDraws {
 public:
  NoiseDraws(const Interrupted& found, const Method& method)
      : changes_(found.model.changes()),
        errors_(found.fit_errors()),
        pool_{copy_of(errors_.innovations())},
        null_(NullModel::of_innovations(method.with_signs_only_if_asked(), even_pool(),
                                        found.design.n())) {}

  const NullModel& null() const { return null_; }
  Index order() const { return errors_.model().order(); }

  void shape(Span<Lanes> innovations) const {
    scale(innovations, 0.5);
    errors_.model().colour(innovations);
  }

 private:
  template <class T>
  void scale(Span<T> x, double power) const {
    Index j = 0;
    for_each_segment(changes_, x.size(), [&](Index from, Index to) {
      const double factor = std::pow(errors_.scales()[j++], power);
      for (T& value : x.slice(from, to)) value *= factor;
    });
  }

  const Regressors& even_pool() {
    scale<double>(pool_[0], -0.5);
    subtract_mean<double>(pool_[0]);
    return pool_;
  }

  Indices changes_;
  ErrorModel errors_;
  Regressors pool_;
  NullModel null_;
};

std::vector<NullLaw> limit_laws(const Interrupted& found, View<Hypothesis> hypotheses) {
  const auto freedom = static_cast<double>(found.design.n() - found.design.size());
  return tabulate(hypotheses.size(), [&](Index i) {
    const auto count = static_cast<double>(hypotheses[i].to - hypotheses[i].from);
    return NullLaw([=](double x) { return fisher_tail(x, count, freedom); }, 0);
  });
}

// Each resample goes through the whole fit, with the choice of its order.
std::vector<NullLaw> resampled_laws(const Interrupted& found, const NoiseDraws& draws,
                                    View<Hypothesis> hypotheses, const Job& job) {
  const Ties ties{found.data.tolerance};
  GeneralisedFit fit(found.design);
  if (hypotheses.size() == 1) {
    const auto statistic = [&draws, fit, all = hypotheses[0]](Span<Lanes> noise) mutable {
      draws.shape(noise);
      fit.fit(noise);
      return fit.wald(all.from, all.to);
    };
    return {draws.null().law_for(found.observe(hypotheses[0]), ties, statistic, job)};
  }
  Regressors table(hypotheses.size(), zeros(job.resamples));
  for_each_group(*draws.null().resampler(), job,
                 [&, fit](Span<Lanes> noise, Index first, Index lanes) mutable {
                   draws.shape(noise);
                   fit.fit(noise);
                   for (Index i = 0; i < hypotheses.size(); ++i) {
                     const Lanes wald = fit.wald(hypotheses[i].from, hypotheses[i].to);
                     for (Index lane = 0; lane < lanes; ++lane)
                       table[i][first + lane] = lane_of(wald, lane);
                   }
                 });
  return tabulate(hypotheses.size(), [&](Index i) { return NullLaw(std::move(table[i]), ties); });
}

// Combinations of the coefficients, in units of the series.
class Estimates {
 public:
  // `cutoffs` are those of the squared t-statistic of each reported coefficient.
  Estimates(const Interrupted& found, Values cutoffs, const Confidence& confidence)
      : found_(found),
        cutoffs_(std::move(cutoffs)),
        confidence_(confidence),
        unit_(found.data.constant() ? 1 : found.data.unit) {}

  Effect effect(Index j, const Interventions& interventions) const {
    const InterventionModel& model = found_.model;
    const Index row = interventions.rows[j];
    const Index first = model.first_effect() + j * interventions.effects_of_each();
    return effect_of(
        compare(model.level(row, j), model.level(row, j + 1), first, offset()),
        compare(model.slope(j), model.slope(j + 1), first + interventions.effects_of_each() - 1, 0),
        unit_, confidence_, 0);
  }

  // On the scale that was analysed. `column` lends it its cutoff.
  Estimate of(const Vector& weights, Index column, double factor = 1) const {
    const Measured measured = measure(weights, cutoffs_[found_.reported(column)], 0);
    const auto scaled = [=](double value) { return value * unit_ * factor; };
    return {scaled(measured.value), mapped(measured.bounds(confidence_.coverage()), scaled)};
  }

  // The column whose estimate is least like a normal one.
  Index least_certain() const {
    return found_.model.first_regressor() +
           (std::max_element(cutoffs_.begin(), cutoffs_.end()) - cutoffs_.begin());
  }

 private:
  double offset() const { return found_.data.centre / unit_; }

  // Its variance is raised so far that the normal interval is that of the cutoff.
  Measured measure(const Vector& weights, double cutoff, double shift) const {
    const auto& [coefficients, products, variance, ar] = found_.solution;
    const double value = weights.dot(coefficients);
    const double spread = variance * products.variance_of(weights);
    if (found_.is_exact || spread == 0) {
      return {shift +
              (square(value) < spread * static_cast<double>(found_.design.n()) ? 0 : value)};
    }
    return {shift + value,
            {spread * cutoff / square(normal_quantile((1 - confidence_.coverage()) / 2))}};
  }

  Sides compare(const Vector& before, const Vector& after, Index column, double shift) const {
    const double cutoff = cutoffs_[found_.reported(column)];
    return {measure(before, cutoff, shift), measure(after, cutoff, shift),
            measure(after - before, cutoff, 0)};
  }

  const Interrupted& found_;
  Values cutoffs_;
  const Confidence& confidence_;
  double unit_;
};

void record_coefficients(const Interrupted& found, const Covariates& covariates,
                         const Estimates& estimates, InterventionOutcome& outcome) {
  const InterventionModel& model = found.model;
  if (model.has_line()) outcome.slope = estimates.of(model.slope(0), model.line());
  if (outcome.logarithmic) {
    const auto growth = [](double rise) { return std::expm1(rise); };
    outcome.slope = {growth(outcome.slope.value), mapped(outcome.slope.bounds, growth)};
  }
  Index column = model.first_regressor();
  for (const Standardised& regressor : covariates.scaled_regressors()) {
    const Estimate own = estimates.of(Vector::Unit(model.size(), column), column,
                                      regressor.constant() ? 0 : 1 / regressor.unit);
    outcome.coefficients.push_back(own.value);
    outcome.coefficient_bounds.push_back(own.bounds);
    ++column;
  }
}

void record_courses(const Interrupted& found, const Estimates& estimates,
                    InterventionOutcome& outcome) {
  const InterventionModel& model = found.model;
  const Regressors columns = model.columns(true);
  const Vector& coefficients = found.solution.coefficients;
  const auto restore = [&](double value) {
    return outcome.logarithmic ? exp(found.data.centre + value) : found.data.centre + value;
  };
  const Index lender = estimates.least_certain();
  Vector row(model.size());
  for (Index t = 0; t < length_of(columns[0]); ++t) {
    poll_interrupt_after(model.size() * model.size());
    for (Index a = 0; a < model.size(); ++a) row[a] = columns[a][t];
    const double whole = found.data.unit * row.dot(coefficients);
    const Index waves = model.first_regressor() - 1;
    const double season =
        found.data.unit * row.segment(1, waves).dot(coefficients.segment(1, waves));
    outcome.fitted.push_back(restore(whole));
    outcome.seasonal.push_back(outcome.logarithmic ? -restore(whole) * std::expm1(-season)
                                                   : season);
    row.tail(model.size() - model.first_effect()).setZero();
    const Estimate without = estimates.of(row, lender);
    outcome.counterfactual.push_back(restore(without.value));
    outcome.counterfactual_bounds.push_back(mapped(without.bounds, restore));
  }
}

// The first is that of no effect at all. For the effects there follow those of each intervention
// and of each reported coefficient.
std::vector<Hypothesis> list_hypotheses(const Interrupted& found,
                                        const Interventions& interventions, bool with_effects) {
  const Index first = found.reported(found.model.first_effect());
  const Index count = found.design.reported;
  std::vector<Hypothesis> all{found.all_effects()};
  if (!with_effects) return all;
  for (Index i = first; i < count; i += interventions.effects_of_each())
    all.push_back({i, i + interventions.effects_of_each()});
  for (Index i = 0; i < count; ++i) all.push_back({i, i + 1});
  return all;
}

InterventionOutcome test_interventions(View<double> series, const InterventionPlan& plan,
                                       bool logarithmic, const Job& job) {
  const Standardised data = standardise(series);
  const Setting setting(plan.influences, data, job.kept);
  const Interventions interventions{plan.rows, plan.jump, plan.slope};
  const auto model = [&](bool has_line) {
    return InterventionModel(interventions, setting.covariates, setting.season, has_line);
  };
  const Trend trend = plan.influences.trend;
  std::optional<Interrupted> with_line;
  std::optional<Interrupted> level;
  if (trend != Trend::kNone) with_line.emplace(data, model(true), plan.method);
  if (trend != Trend::kSteady) level.emplace(data, model(false), plan.method);
  const bool has_line = with_line && (!level || with_line->needs_line(*level));
  const Interrupted& found =
      *(has_line ? with_line : level);  // NOLINT(bugprone-unchecked-optional-access)
  InterventionOutcome outcome;
  outcome.close_call = !has_line && with_line && with_line->prefers_trend();

  outcome.logarithmic = logarithmic;
  outcome.trend = found.model.has_line() ? Trend::kSteady : Trend::kNone;
  const std::vector<Hypothesis> hypotheses = list_hypotheses(found, interventions, job.effects);
  std::vector<NullLaw> laws;
  if (plan.method.resamples()) {
    const NoiseDraws draws(found, plan.method);
    laws = resampled_laws(found, draws, hypotheses, job);
    outcome.tuning = plan.method.fits_autoregression() ? draws.order() : draws.null().tuning();
  } else {
    laws = limit_laws(found, hypotheses);
  }
  outcome.statistic = found.observe(hypotheses[0]);
  outcome.pvalue = laws[0].pvalue(outcome.statistic);
  outcome.first_draw = laws[0].first_draw();
  const Standardised left = data.followed_by(standardise(found.residuals));
  record_season(setting, left, job.details, outcome);
  if (!job.effects) return outcome;

  const Index count = length_of(plan.rows);
  outcome.locations = plan.rows;
  const Confidence confidence{plan.confidence_level, logarithmic};
  const Estimates estimates(
      found,
      tabulate(
          found.design.reported,
          [&](Index i) { return laws[1 + count + i].critical_value(1 - plan.confidence_level); }),
      confidence);
  for (Index j = 0; j < count; ++j) {
    outcome.pvalues.push_back(laws[1 + j].pvalue(found.observe(hypotheses[1 + j])));
    outcome.effects.push_back(estimates.effect(j, interventions));
  }
  if (!job.details) return outcome;
  outcome.null_distribution = laws[0].take_draws();
  outcome.ar = found.solution.ar;
  outcome.further_change = has_further_change(left.values, found.model.changes()[0]);
  outcome.misfit = diagnose_misfit(plan.method, {}, left.values, {});
  record_coefficients(found, setting.covariates, estimates, outcome);
  record_courses(found, estimates, outcome);
  return outcome;
}

}  // namespace

std::vector<InterventionOutcome> intervention_test(const Panel& panel, const InterventionPlan& plan,
                                                   const Run& run) {
  return for_each_series(run, [&](Index j, const Job& job) {
    const Scaled scaled(panel, j, plan.influences.transform);
    InterventionOutcome outcome =
        test_interventions(scaled.panel().series(0), plan, scaled.is_logarithmic(), job);
    record_scale(scaled, outcome);
    return outcome;
  });
}

}  // namespace breakstat
