#include "intervention/estimates.hpp"

#include "estimate/effects.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

// The factor from the exponential of a fit of logarithms to the mean (Duan 1983).
double smearing(const Interrupted& found) {
  const Values& residuals = found.residuals;
  const auto ratio = [&](Index t) { return exp(found.data.unit * residuals[t]); };
  return sum_over(0, length_of(residuals), ratio) / static_cast<double>(residuals.size());
}

// The logarithm of the sum of their exponentials moves as the fit at this weighted mean of the
// rows.
template <class RowAt>
std::pair<Vector, double> mean_row_and_sum(Index from, Index to, const RowAt& row_at,
                                           const Vector& coefficients, double unit) {
  double sum = 0;
  Vector rows = Vector::Zero(coefficients.size());
  for (Index t = from; t < to; ++t) {
    const Vector own = row_at(t);
    const double weight = exp(unit * own.dot(coefficients));
    sum += weight;
    rows += weight * own;
  }
  return {rows / sum, sum};
}

}  // namespace

InterventionEstimates::InterventionEstimates(const Interrupted& found, View<double> cutoffs,
                                             const Confidence& confidence, bool non_negative)
    : found_(found),
      model_(found.model),
      columns_(model_.columns(true)),
      confidence_(confidence),
      unit_(found.data.constant() ? 1 : found.data.unit),
      least_(non_negative ? 0 : -HUGE_VAL),
      cutoffs_(tabulate(cutoffs.size(),
                        [=](Index i) { return Cutoffs{cutoffs[i], {cutoffs[i], cutoffs[i]}}; })),
      mean_season_(Vector::Zero(model_.size())) {
  if (found.rates) average_season();
  // The effects on a rate get the cutoffs at which Wald's interval is that of the deviance.
  for (Index a = model_.first_effect(); found.rates && !found.is_exact && a < model_.size(); ++a) {
    const double cutoff = cutoffs[found.reported(a)];
    const double variance = found.variance_of(Vector::Unit(model_.size(), a));
    if (cutoff == HUGE_VAL) continue;
    const double rise = cutoff * variance / found.design.inverse(a, a);
    cutoffs_[found.reported(a)].bounds =
        mapped(found.rates->reach_of(a, rise, sqrt(cutoff * variance)),
               [=](double distance) { return square(distance) / variance; });
  }
}

// The mean of its logarithms is 0, but a month without counts would take that far below the rest.
void InterventionEstimates::average_season() {
  const Index waves = model_.first_regressor() - 1;
  if (waves == 0) return;
  const Index n = length_of(columns_[0]);
  const auto season_at = [&](Index t) -> Vector { return row(t, 0).segment(1, waves); };
  const auto [season, sum] =
      mean_row_and_sum(0, n, season_at, found_.coefficients.segment(1, waves), unit_);
  mean_season_.segment(1, waves) = season;
  season_excess_ = log(sum / static_cast<double>(n)) - mean_season_.dot(found_.coefficients);
}

// With the effects of so many interventions.
Vector InterventionEstimates::row(Index t, Index passed) const {
  poll_interrupt_after(model_.size());
  return Vector::NullaryExpr(model_.size(), [&, end = model_.effect(passed)](Index a) {
    return a < end ? columns_[a][t] : 0;
  });
}

double InterventionEstimates::fit_at(const Vector& row) const {
  if (found_.rates) {
    constexpr double kNothing = 1e-9;  // Where there is no count, the fit stops short of 0.
    const double share = exp(row.dot(found_.coefficients + found_.rates->to_actual()));
    return share < kNothing ? 0 : found_.rates->unit() * share;
  }
  const double fit = found_.data.centre + found_.data.unit * row.dot(found_.coefficients);
  return confidence_.logarithmic ? exp(fit) : larger(fit, least_);
}

// Its variance is raised so far that the normal interval is that of the cutoff.
Measured InterventionEstimates::measure(const Vector& weights, double cutoff, double shift) const {
  const double value = weights.dot(found_.coefficients);
  const double spread = found_.variance_of(weights);
  if (found_.is_exact || spread == 0)
    return {shift + (square(value) < spread * static_cast<double>(found_.design.n()) ? 0 : value)};
  return {shift + value,
          {spread * cutoff / square(normal_quantile((1 - confidence_.coverage()) / 2))}};
}

// On the scale that was analysed.
Estimate InterventionEstimates::estimate(const Vector& weights, Bounds cutoffs,
                                         double factor) const {
  const Measured low = measure(weights, cutoffs.low);
  const Measured high = measure(weights, cutoffs.high);
  const double level = confidence_.coverage();
  const auto scaled = [=](double value) { return value * unit_ * factor; };
  return {scaled(low.value), mapped({low.bounds(level).low, high.bounds(level).high}, scaled)};
}

Sides InterventionEstimates::compare(const Vector& before, const Vector& after, Cutoffs cutoffs,
                                     double Bounds::* end, double shift) const {
  return {measure(before, cutoffs.value, shift), measure(after, cutoffs.value, shift),
          measure(after - before, cutoffs.bounds.*end)};
}

Effect InterventionEstimates::effect(Index j) const {
  const Index first = model_.interventions().rows[j];
  const Vector before = model_.level(first, j) + mean_season_;
  const Vector after = model_.level(first, j + 1) + mean_season_;
  const auto with_cutoffs = [&](double Bounds::* end) {
    return effect_of(compare(before, after, cutoffs_of(model_.effect(j)), end,
                             found_.data.centre / unit_ + season_excess_),
                     compare(model_.slope(first, j), model_.slope(first, j + 1),
                             cutoffs_of(model_.effect(j + 1) - 1), end),
                     unit_, confidence_, 0);
  };
  Effect effect = with_cutoffs(&Bounds::low);
  if (!found_.rates) return effect;
  const Effect upper = with_cutoffs(&Bounds::high);
  for (const auto size : {&Effect::jump, &Effect::percent, &Effect::slope_change})
    (effect.*size).bounds.high = (upper.*size).bounds.high;
  effect.before = fit_at(before) * exp(season_excess_);
  effect.after = fit_at(after) * exp(season_excess_);
  effect.jump.value = effect.after - effect.before;
  effect.settle();
  return effect;
}

// It is a jump between two sums.
Bounds InterventionEstimates::bound_total_of_logarithms(Index j, Cutoffs cutoffs) const {
  const auto add_up = [&](Index passed) {
    const auto [rows, sum] = mean_row_and_sum(
        model_.interventions().rows[j], model_.interventions().ends[j],
        [&](Index t) { return row(t, passed); }, found_.coefficients, unit_);
    return std::pair<Vector, double>(rows, (found_.data.centre + log(sum)) / unit_);
  };
  const auto without = add_up(j);
  const auto with = add_up(j + 1);
  const auto bound = [&](double Bounds::* end) {
    Sides sums = compare(without.first, with.first, cutoffs, end);
    sums.before.value = without.second;
    sums.after.value = with.second;
    sums.difference.value = with.second - without.second;
    return effect_of(sums, {}, unit_, confidence_, 0).jump.bounds.*end;
  };
  return {bound(&Bounds::low), bound(&Bounds::high)};
}

Estimate InterventionEstimates::total(Index j) const {
  double sum = 0;
  Vector rows = Vector::Zero(model_.size());
  for (Index t = model_.interventions().rows[j]; t < model_.interventions().ends[j]; ++t) {
    const Vector without = row(t, j);
    const Vector with = row(t, j + 1);
    sum += fit_at(with) - fit_at(without);
    rows += with - without;
  }
  const Cutoffs first = cutoffs_of(model_.effect(j));
  const Cutoffs last = cutoffs_of(model_.effect(j + 1) - 1);
  const Cutoffs cutoffs = first.value > last.value ? first : last;
  const Estimate linear = estimate(rows, cutoffs.bounds);
  if (linear.value == 0 && found_.is_exact) return linear;
  if (!confidence_.logarithmic) return {sum, including(linear.bounds, sum)};
  const double factor = found_.rates ? 1 : smearing(found_);
  return {factor * sum, mapped(including(bound_total_of_logarithms(j, cutoffs), sum),
                               [=](double end) { return factor * end; })};
}

Estimate InterventionEstimates::slope() const {
  const Estimate rise = estimate(model_.slope(0, 0), cutoffs_of(model_.line()).bounds);
  const auto growth = [](double own) { return std::expm1(own); };
  return confidence_.logarithmic ? Estimate{growth(rise.value), mapped(rise.bounds, growth)} : rise;
}

Estimate InterventionEstimates::coefficient(Index column, double factor) const {
  return estimate(Vector::Unit(model_.size(), column), cutoffs_of(column).bounds, factor);
}

InterventionCourses InterventionEstimates::courses() const {
  // The band takes the cutoff of the coefficient whose estimate is least like a normal one.
  double cutoff = 0;
  for (const Cutoffs& own : cutoffs_) cutoff = larger(cutoff, own.value);
  const auto restore = [&](double value) {
    const double fit = found_.data.centre + value;
    return confidence_.logarithmic ? exp(fit) : larger(fit, least_);
  };
  const Index waves = model_.first_regressor() - 1;
  InterventionCourses all;
  for (Index t = 0; t < length_of(columns_[0]); ++t) {
    const Vector whole = row(t, length_of(model_.interventions().rows));
    const double season =
        found_.data.unit *
            (whole - mean_season_).segment(1, waves).dot(found_.coefficients.segment(1, waves)) -
        season_excess_;
    const double fitted = all.fitted.emplace_back(fit_at(whole));
    all.seasonal.push_back(confidence_.logarithmic ? -fitted * std::expm1(-season) : season);
    const Vector without = row(t, 0);
    const Bounds band = mapped(estimate(without, {cutoff, cutoff}).bounds, restore);
    all.counterfactual_bounds.push_back(
        including(band, all.counterfactual.emplace_back(fit_at(without))));
  }
  return all;
}

}  // namespace breakstat
