#include "intervention/rate_fit.hpp"

#include "model/steps.hpp"
#include "noise/quantile.hpp"
#include "runtime/memory.hpp"

namespace breakstat {
namespace {

constexpr int kMostSteps = 100;
constexpr double kSettledDeviance = 1e-12;  // For each value.
constexpr double kLargeCount = 100;         // One more changes its logarithm by less than 0.01.
constexpr double kLeastOverdispersion = 0.25;
constexpr int kOverdispersions = 12;  // Each is four times the last.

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
  const double least = value_range(x).first;
  if (least == 0) return true;
  // Euclid's algorithm finds the unit.
  double unit = least;
  for (double value : x) {
    while (abs(std::remainder(value / unit, 1)) > 1e-6) {
      value = std::exchange(unit, abs(std::remainder(value, unit)));
      if (least >= kLargeCount * unit) return false;
    }
  }
  return true;
}

RateFit::RateFit(const InterventionModel& model, View<double> rates, View<double> exposures)
    : columns_(model.columns(false)),
      exposures_(exposures.empty() ? Values(rates.size(), 1.0)
                                   : relative_to_mean(exposures).first) {
  const auto [shares, usual] = relative_to_mean(rates);
  std::tie(counts_, unit_) = relative_to_mean(
      tabulate(rates.size(), [this, &own = shares](Index t) { return own[t] * exposures_[t]; }));
  unit_ *= usual;
  for (const double count : counts_) least_ = smaller(least_, count > 0 ? count : HUGE_VAL);
  // Equal counts differ a little once they have been rates.
  grain_ = smaller(least_, smallest_move(counts_, least_ / kLargeCount));

  to_actual_ = Vector::Zero(model.size());
  best_ = optimise(Vector::Zero(model.size()));
  constexpr int kRounds = 2;
  for (int round = 0; round < kRounds; ++round) {
    const double last = overdispersion_;
    adopt_overdispersion(choose_overdispersion());
    if (overdispersion_ == last) break;
  }
  fill_vanishing_stretches(model);
}

double RateFit::surplus(const Vector& coefficients) const {
  return log(mean<double>(evaluate(coefficients + to_actual_).means));
}

// Rows with next to no weight would let their means move without bound. And in persistent noise the
// step says little about the constant, so the sum of the counts sets that.
Vector RateFit::step_towards(const Vector& linear) const {
  constexpr double kFarthest = 3;  // For the logarithm of any mean.
  const Vector step = linear - best_.coefficients;
  double farthest = kFarthest;
  for (Index t = 0; t < length_of(counts_); ++t) {
    poll_interrupt_after(step.size());
    const double move = sum_over(0, step.size(), [&](Index a) { return step[a] * columns_[a][t]; });
    farthest = larger(farthest, abs(move));
  }
  Vector coefficients = best_.coefficients + step * (kFarthest / farthest);
  coefficients[0] -= surplus(coefficients);
  return coefficients;
}

// It takes weight from the large counts. Where the model does not suit the series, the fit can then
// leave them altogether, and so it must keep their sum within a factor of 2.
void RateFit::adopt_overdispersion(double chosen) {
  for (const double last = overdispersion_; chosen != last;) {
    overdispersion_ = chosen;
    Point next = optimise(best_.coefficients);
    if (chosen == 0 || abs(surplus(next.coefficients)) < std::log(2.0)) {
      best_ = std::move(next);
      return;
    }
    overdispersion_ = last;
    chosen = chosen > kLeastOverdispersion ? chosen / 4 : 0;
  }
}

// Half a count is spread over all rows meanwhile, so that none of the means vanishes.
Values RateFit::means_without_effects(Index first_effect, double half) {
  const Index n = length_of(counts_);
  const auto filled = [&](Index t) {
    return counts_[t] + half * exposures_[t] / static_cast<double>(n);
  };
  Values given = std::exchange(counts_, tabulate(n, filled));
  Point fit = optimise(Vector::Zero(length_of(columns_)), first_effect, length_of(columns_));
  counts_ = std::move(given);
  return std::move(fit.means);
}

// A count is worth what it would be in Poisson noise as rough as this, within what was seen.
// What is added must not pass for an effect, so it is a share of what is expected without any.
void RateFit::fill_vanishing_stretches(const InterventionModel& model) {
  const Index n = length_of(counts_);
  double roughness = 0;
  std::vector<std::pair<Index, Index>> vanishing;
  for_each_segment(model.changes(), n, [&](Index from, Index to) {
    roughness += squared_differences(View<double>(counts_).slice(from, to));
    if (value_range(View<double>(best_.means).slice(from, to)).first < floor())
      vanishing.emplace_back(from, to);
  });
  if (vanishing.empty() || roughness == 0) return;

  const double half = std::clamp(roughness / static_cast<double>(2 * n), grain_, least_) / 2;
  const Values expected = means_without_effects(model.first_effect(), half);
  Values filled = counts_;
  for (const auto& [from, to] : vanishing) {
    const double sum = sum_over(from, to, [&](Index t) { return expected[t]; });
    for (Index t = from; t < to; ++t) filled[t] += smaller(half / sum, 0.5) * expected[t];
    // An empty stretch stays so in the actual fit, provided that it has a level of its own.
    const bool is_empty = mean_of_stretch(counts_, from, to) == 0;
    if (is_empty) empty_rows_ += to - from;
    if (!is_empty || !model.interventions().jump)
      std::copy(&filled[from], filled.data() + to, &counts_[from]);
  }
  std::swap(counts_, filled);
  best_ = optimise(Vector::Zero(model.size()));
  std::swap(counts_, filled);
  to_actual_ = optimise(best_.coefficients).coefficients - best_.coefficients;
  counts_ = std::move(filled);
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
  for (int power = 0; power < kOverdispersions; ++power) {
    const double candidate = kLeastOverdispersion * std::pow(4.0, power);
    if (const double own = cost(candidate); own < least)
      std::tie(chosen, least) = std::pair(candidate, own);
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
  const double dispersion = sum_of_squares<double>(residuals(), 0) / freedom / grain_;
  return overdispersion_ == 0 && abs(dispersion - 1) < 2 * sqrt(2 / freedom);
}

// A count that is 0 or at least the grain g has a variance of at least m (g - m).
double RateFit::least_dispersion() const {
  const auto least = [&](Index t) {
    return larger(grain_ - best_.means[t], 0.0) / (1 + overdispersion_ * best_.means[t]);
  };
  return sum_over(0, length_of(counts_), least) / static_cast<double>(counts_.size());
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
