#include "prepare/own_cycle.hpp"

#include "model/shared_fit.hpp"
#include "model/steps.hpp"
#include "partition/elimination.hpp"
#include "prepare/fold.hpp"
#include "prepare/outliers.hpp"
#include "runtime/normal.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

constexpr CycleRule kStrictCycle{Tuning::kTurnsToAdopt, 0, Tuning::kLeadToAdopt};

// The series without its mean rise, and with its few large moves pulled in.
Values without_leaps(View<double> x) {
  Values moves = tabulate(x.size(), [x](Index t) { return t == 0 ? 0 : x[t] - x[t - 1]; });
  pull_in(moves);
  for (Index t = 1; t < x.size(); ++t) moves[t] += moves[t - 1];
  subtract_mean<double>(moves);
  return moves;
}

// A few hundred phases show the shape, so the values of a longer cycle are averaged in runs.
bool is_smooth(View<double> x, View<double> times, double period) {
  constexpr double kMostPhases = 256;
  constexpr Index kFewestRuns = 2048;
  const Index run = std::clamp<Index>(static_cast<Index>(period / kMostPhases), 1,
                                      divide_up(x.size(), kFewestRuns));
  const auto average = [run](View<double> values, double unit) {
    return tabulate(values.size() / run,
                    [=](Index i) { return mean(values.slice(i * run, (i + 1) * run)) / unit; });
  };
  if (run == 1) return Fold(x, times, period).is_smooth();
  const auto step = static_cast<double>(run);
  return Fold(average(x, 1), average(times, step), period / step).is_smooth();
}

struct CycleFrequency {
  double value;
  double variance;
};

// By Gauss and Newton's method. A small error in the frequency leaves the slope of the fitted waves
// times the time.
CycleFrequency refine(double frequency, const Covariates& covariates, Season season,
                      View<double> x) {
  const Index n = x.size();
  const Index count =
      std::clamp(static_cast<Index>(0.5 / frequency), Index{1}, Tuning::kLongHarmonics);
  const Standardised times = standardise(covariates.times());
  season.frequencies.insert(season.frequencies.begin(), count, 0);
  const auto columns_at = [&](double first) {
    for (Index h = 0; h < count; ++h) season.frequencies[h] = static_cast<double>(h + 1) * first;
    return covariates.columns(season, true, true);
  };
  const Background rough(columns_at(frequency));
  const Standardised cleaned = remove_spikes(x, rough);
  const Steps steps(cleaned.values, clear_steps(cleaned, rough, order_range(n)), rough);
  const Autoregression noise(steps.residuals(), {1, 1});
  const auto fit = [&](const Regressors& columns) {
    return fit_generalised(cleaned.values, columns, {}, steps.changes(), noise.coefficients);
  };

  CycleFrequency found{frequency, 0};
  constexpr int kRounds = 3;
  for (int round = 0; round < kRounds; ++round) {
    Regressors columns = columns_at(found.value);
    const Vector weights = fit(columns).coefficients;
    columns.push_back(tabulate(n, [&](Index t) {
      return times.values[t] * sum_over(0, count, [&](Index h) {
               return static_cast<double>(h + 1) * (weights[2 * h + 1] * columns[2 * h][t] -
                                                    weights[2 * h] * columns[2 * h + 1][t]);
             });
    }));
    const SharedFit turned = fit(columns);
    const Index last = length_of(columns) - 1;
    const double scale = 2 * kPi * times.unit;
    found.value += std::clamp(turned.coefficients[last], -1.0, 1.0) / scale;
    found.variance =
        noise.variance * turned.products.variance_of(Vector::Unit(last + 1, last)) / square(scale);
  }
  return found;
}

}  // namespace

double find_own_cycle(const Covariates& covariates, const Season& known, View<double> x) {
  const Background background(covariates.columns(known, true, false));
  const Values left = background.adjust(x, {}).values;
  if (autocovariance(left, 0) < kExactFit) return 0;
  const double rough = find_cycle(without_leaps(left), covariates.uneven_times(), kStrictCycle);
  if (rough == 0) return 0;

  const Values times = covariates.times();
  const auto [first, last] = value_range(times);
  const auto slip = [span = last - first](double a, double b) { return abs(a - b) * span; };
  const auto is_harmonic_of = [&](double period, double turns) {
    const double number = std::round(period / rough);
    return number > 0 && slip(number / period, 1 / rough) < turns;
  };
  // It may be a mere harmonic of a slower swing, such as steps up and down, that has too few turns.
  const double slower = find_cycle(left, covariates.uneven_times());
  if (slower > 1.5 * rough && is_harmonic_of(slower, 1)) return 0;
  // A season whose shape changes leaves a trace next to its own harmonics.
  for (const double period : known.periods) {
    if (is_harmonic_of(period, Tuning::kNearHarmonic)) return 0;
  }
  if (rough >= Tuning::kTooShortForSteps && !is_smooth(left, times, rough)) return 0;

  // The usual periods get the benefit of a shape that evolves.
  for (const double usual : covariates.influences().periods) {
    if (slip(1 / usual, 1 / rough) < Tuning::kHarmlessSlip) return usual;
  }
  const auto [frequency, variance] = refine(1 / rough, covariates, known, x);
  const double whole = std::round(1 / frequency);
  return larger(abs(1 / whole - frequency) <= Tuning::kErrorsOfPeriod * sqrt(variance)
                    ? whole
                    : 1 / frequency,
                2.0);
}

}  // namespace breakstat
