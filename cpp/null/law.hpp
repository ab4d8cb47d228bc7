// The one place where a statistic becomes a p-value.
#pragma once

#include <algorithm>
#include <cmath>
#include <memory>

#include "null/limit.hpp"

namespace breakstat {

// How many of these resamples may reach a statistic, itself included, whose p-value is at most
// `alpha`. With none, the resamples are too few for that level.
Index allowed_exceedances(Index resamples, double alpha);

// The fewest resamples that allow one.
Index resamples_needed(double alpha);

// What a statistic must exceed for a p-value of at most `alpha`. It reorders the sample.
template <class T>
double upper_quantile(Span<T> sample, double alpha) {
  const Index allowed = allowed_exceedances(sample.size(), alpha);
  if (allowed == 0) return HUGE_VAL;
  std::nth_element(sample.begin(), sample.end() - allowed, sample.end());
  return sample[sample.size() - allowed];
}

// Two values are tied within the tolerance, relative to their size, or near 0 to the statistic's
// unit.
struct Ties {
  double tolerance = 0;
  double unit = 1;

  double margin(double value) const {
    constexpr double kNearZero = 0.1;  // Units.
    return tolerance * std::max(std::abs(value), kNearZero * unit);
  }
};

// The law of a statistic without a change: draws from it, or the tail of a limit.
class NullLaw {
 public:
  using Tail = std::function<double(double)>;

  NullLaw() = default;
  NullLaw(Values draws, Ties ties) : draws_(std::move(draws)), ties_(ties) {}
  NullLaw(Tail tail, double lowest) : tail_(std::move(tail)), lowest_(lowest) {}
  NullLaw(const Limit& limit, Index threads);

  double pvalue(double statistic) const;

  // What a statistic must exceed for a p-value of at most `alpha`.
  double critical_value(double alpha) const;

  double first_draw() const { return draws_.empty() ? std::nan("") : draws_[0]; }

  // The resampled statistics in the order of their numbers, which the law then no longer has.
  Values take_draws() { return std::move(draws_); }

  // Makes each further question take logarithmic time.
  void sort();

 private:
  Values draws_;
  std::shared_ptr<const Values> sorted_;
  Ties ties_;
  Tail tail_;
  double lowest_ = 0;  // Of the statistic.
  bool squared_ = false;
  double unit_ = 1;
};

}  // namespace breakstat
