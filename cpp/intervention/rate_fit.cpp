#include "intervention/rate_fit.hpp"

#include "model/steps.hpp"
#include "noise/quantile.hpp"
#include "runtime/memory.hpp"

namespace breakstat {
namespace {

constexpr int kMostSteps = 100;
constexpr double kSettledDeviance = 1e-12;  // For each value.

// x over its mean, which must not overflow on the way.
std::pair<Values, double> relative_to_mean(View<double> x) {
  const double most = value_range(x).second;
  Values shares = tabulate(x.size(), [=](Index t) { return x[t] / most; });
  const double usual = mean<double>(shares);
  for (double& share : shares) share /= usual;
  return {std::move(shares), most * usual};
}

}  // namespace

bool are_counts(View<double> x) {
  constexpr double kLargeCount = 100;  // From here on, the two differ by less than 0.5%.
  const double least = value_range(x).first;
  const double unit = smallest_move(x);
  const auto is_whole = [unit](double value) {
    return abs(std::remainder(value / unit, 1)) < 1e-6;
  };
  return least == 0 || (unit < HUGE_VAL && least < kLargeCount * unit &&
                        std::all_of(x.begin(), x.end(), is_whole));
}

RateFit::RateFit(Regressors columns, View<double> rates, View<double> exposures,
                 View<Index> changes)
    : columns_(std::move(columns)),
      exposures_(exposures.empty() ? Values(rates.size(), 1.0)
                                   : relative_to_mean(exposures).first) {
  const auto [shares, usual] = relative_to_mean(rates);
  std::tie(counts_, unit_) = relative_to_mean(
      tabulate(rates.size(), [this, &own = shares](Index t) { return own[t] * exposures_[t]; }));
  unit_ *= usual;
  for (const double count : counts_) least_ = smaller(least_, count > 0 ? count : HUGE_VAL);

  best_ = optimise(Vector::Zero(length_of(columns_)));
  constexpr int kRounds = 2;
  for (int round = 0; round < kRounds; ++round) {
    const double chosen = choose_overdispersion();
    if (std::exchange(overdispersion_, chosen) == chosen) break;
    best_ = optimise(best_.coefficients);
  }
  to_actual_ = best_.coefficients;
  if (fill_empty_stretches(changes)) best_ = optimise(Vector::Zero(length_of(columns_)));
  to_actual_ -= best_.coefficients;
}

// A count is worth what it would be in Poisson noise as rough as this, but at most the least.
bool RateFit::fill_empty_stretches(View<Index> changes) {
  double roughness = 0;
  Indices middles;
  for_each_segment(changes, length_of(counts_), [&](Index from, Index to) {
    roughness += squared_differences(View<double>(counts_).slice(from, to));
    if (mean_of_stretch(counts_, from, to) == 0) middles.push_back((from + to) / 2);
  });
  for (const Index t : middles)
    counts_[t] = smaller(roughness / static_cast<double>(2 * length_of(counts_)), least_) / 2;
  return !middles.empty();
}

// By the normal likelihood of the residuals (Davidian and Carroll 1987), if it gains clearly. A row
// in which next to no count is expected says little of the variance.
double RateFit::choose_overdispersion() const {
  const auto cost = [&](double overdispersion) {
    poll_interrupt_after(length_of(counts_));
    double rows = 0;
    double squares = 0;
    double logarithms = 0;
    for (Index t = 0; t < length_of(counts_); ++t) {
      const double expected = larger(best_.means[t], floor());
      const double variance = expected * (1 + overdispersion * expected);
      const double worth = smaller(expected / least_, 1.0);
      rows += worth;
      squares += worth * square(counts_[t] - best_.means[t]) / variance;
      logarithms += worth * log(variance);
    }
    return rows * log(squares) + logarithms;
  };
  if (autocovariance(residuals(), 0) < kExactFit) return overdispersion_;
  constexpr double kClearlyBetter = 4;
  double chosen = 0;
  double least = cost(0) - kClearlyBetter;
  for (int power = -2; power <= 20; power += 2) {
    if (const double own = cost(std::ldexp(1.0, power)); own < least)
      std::tie(chosen, least) = std::pair(std::ldexp(1.0, power), own);
  }
  return chosen;
}

RateFit::Point RateFit::evaluate(Vector coefficients) const {
  Point point{std::move(coefficients), zeros(length_of(counts_))};
  Values& fit = point.means;
  for (Index a = 0; a < length_of(columns_); ++a) {
    poll_interrupt_after(length_of(fit));
    for (Index t = 0; t < length_of(fit); ++t) fit[t] += point.coefficients[a] * columns_[a][t];
  }
  for (Index t = 0; t < length_of(fit); ++t) {
    const double logarithm = fit[t];
    fit[t] = exposures_[t] * exp(logarithm);
    const double cumulant = overdispersion_ == 0 ? fit[t]
                                                 : (counts_[t] + 1 / overdispersion_) *
                                                       std::log1p(overdispersion_ * fit[t]);
    point.deviance += 2 * (cumulant - counts_[t] * logarithm);
  }
  return point;
}

// Newton's method. The deviance is convex, so a step that is halved often enough lowers it.
RateFit::Point RateFit::optimise(Vector start, Index from, Index to) const {
  const Index n = length_of(counts_);
  const Index size = length_of(columns_);
  const double settled = kSettledDeviance * static_cast<double>(n) / (1 + overdispersion_);
  Point point = evaluate(std::move(start));
  Vector score(size);
  for (int round = 0; round < kMostSteps; ++round) {
    const auto damping = [&](Index t) { return 1 + overdispersion_ * point.means[t]; };
    const Values errors =
        tabulate(n, [&](Index t) { return (counts_[t] - point.means[t]) / damping(t); });
    const Values curvatures = tabulate(n, [&](Index t) {
      return point.means[t] * (1 + overdispersion_ * counts_[t]) / square(damping(t));
    });
    Matrix products(size, size);
    for (Index a = 0; a < size; ++a) {
      poll_interrupt_after(n * size);
      score[a] = dot(errors.data(), columns_[a].data(), n);
      const Values weighted = tabulate(n, [&](Index t) { return curvatures[t] * columns_[a][t]; });
      for (Index b = 0; b <= a; ++b)
        products(a, b) = products(b, a) = dot(weighted.data(), columns_[b].data(), n);
    }
    Vector free = score;
    free.segment(from, to - from).setZero();
    products.middleRows(from, to - from).setZero();
    products.middleCols(from, to - from).setZero();
    auto [step, explained] = solve_normal_equations(std::move(products), free);
    constexpr double kLongestStep = 10;  // Where the means are far too low, it would be enormous.
    step /= larger(step.lpNorm<Eigen::Infinity>() / kLongestStep, 1.0);
    Point next = evaluate(point.coefficients + step);
    for (int halving = 0; halving < kMostSteps && !(next.deviance <= point.deviance + settled);
         ++halving)
      next = evaluate(point.coefficients + (step /= 2));
    point = std::move(next);
    if (!(explained.squaredNorm() > settled)) break;
  }
  point.score = std::move(score);
  return point;
}

Values RateFit::roots() const {
  return tabulate(length_of(counts_), [&](Index t) {
    const double expected = larger(best_.means[t], floor());
    return sqrt(expected / (1 + overdispersion_ * expected));
  });
}

Values RateFit::residuals() const {
  Values errors = roots();
  for (Index t = 0; t < length_of(errors); ++t)
    errors[t] *= (counts_[t] - best_.means[t]) / larger(best_.means[t], floor());
  return errors;
}

bool RateFit::looks_poisson() const {
  const auto freedom = static_cast<double>(counts_.size() - columns_.size());
  const double dispersion =
      sum_of_squares<double>(residuals(), 0) / freedom / smallest_move(counts_);
  return overdispersion_ == 0 && abs(dispersion - 1) < 2 * sqrt(2 / freedom);
}

double RateFit::rise_at(Index column, const Vector& moves) const {
  Vector start = Vector::Zero(length_of(columns_));
  start.segment(column, moves.size()) = best_.coefficients.segment(column, moves.size()) + moves;
  return larger(optimise(start, column, column + moves.size()).deviance - best_.deviance, 0.0);
}

// Newton's method on the root of the profile deviance, which is nearly straight.
Bounds RateFit::reach_of(Index column, double rise, double guess) const {
  const auto towards = [&](double sign) {
    constexpr double kFarthest = 100;
    constexpr double kPrecision = 1e-6;
    double distance = smaller(guess, 1.0);
    Vector start = best_.coefficients;
    for (int round = 0; round < kMostSteps; ++round) {
      start[column] = best_.coefficients[column] + sign * distance;
      const Point point = optimise(start, column, column + 1);
      const double root = sqrt(point.deviance - best_.deviance);
      const double step = (sqrt(rise) - root) * root / (-sign * point.score[column]);
      if (!std::isfinite(step)) return guess;  // The deviance is lost in rounding.
      const double last = std::exchange(
          distance, smaller(std::clamp(distance + step, distance / 2, 2 * distance), kFarthest));
      if (abs(distance - last) < kPrecision * distance) break;
      start = point.coefficients;
    }
    return distance;
  };
  return {towards(-1), towards(1)};
}

}  // namespace breakstat
