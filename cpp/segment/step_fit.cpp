#include "segment/step_fit.hpp"

#include "model/steps.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {

Index best_split(View<double> sums, Index from, Index to, Index fallback, bool roughly) {
  const auto length = static_cast<double>(to - from);
  const double level = (sums[to] - sums[from]) / length;
  const auto excess = [&](auto sum, auto left, double bar) {
    return square(sum - sums[from] - left * level) - left * (length - left) * bar;
  };
  const auto gain = [&](Index k) {
    const auto left = static_cast<double>(k - from);
    return excess(sums[k], left, 0) / (left * (length - left));
  };
  Index first = from + kShortestSegment;
  Index last = to - kShortestSegment;

  // The best of a few samples is nearly the best, and then few others have to be looked at closely.
  constexpr double kTied = 1e-9;
  const Index step = std::max<Index>(static_cast<Index>(sqrt(length)) / 2, 2 * kLanes);
  double bar = 0;
  Index sample = first;
  for (Index k = first + step / 2; k <= last; k += step) {
    if (gain(k) * (1 - 1000 * kTied) <= bar) continue;
    bar = gain(sample = k) * (1 - 1000 * kTied);
  }
  if (roughly && to - from > kLongStretch) {
    first = std::max(first, sample - 4 * step);
    last = std::min(last, sample + 4 * step);
  }

  const Lanes offsets = from_lanes([](Index lane) { return lane; });
  for (Index k = first; k <= last;) {
    for (Lanes left = offsets + static_cast<double>(k - from);
         k + kLanes <= last && !any(excess(Lanes::load_unaligned(&sums[k]), left, bar) > 0.0);
         left += static_cast<double>(kLanes))
      k += kLanes;
    for (const Index end = std::min(k + kLanes, last + 1); k < end; ++k) {
      if (excess(sums[k], static_cast<double>(k - from), bar) <= 0) continue;
      bar = gain(k) * (1 + kTied);
      fallback = k;
    }
  }
  return fallback;
}

StepFit::StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders,
                 const Background& background)
    : ChangeFit(x, background, kShortestSegment), orders_(orders), model_({}, x.size()) {
  if (background.empty()) sum_up(x);
  start_from(changes);
}

void StepFit::sum_up(View<double> series) {
  const Sizes& sizes = background_->sizes();
  scorer_.set_series(sizes.even() ? series : View<double>(sizes.times_roots(series)));
}

void StepFit::fit_background() {
  Background::Adjusted adjusted = background_->adjust(x_, changes_);
  adjusted_ = std::move(adjusted.values);
  products_ = std::move(adjusted.products);
  sum_up(adjusted_);
}

void StepFit::fit_noise() {
  resize_interruptibly(residuals_, n());
  remove_steps(series(), changes_, residuals_, background_->sizes());
  model_ = fit_yule_walker(residuals_, supported(orders_.value_or(OrderRange{})), hidden_levels(1));
  if (orders_) return scorer_.set_noise(residuals_, model_);
  const auto freedom = static_cast<double>(std::max<Index>(n() - length_of(changes_) - 1, 1));
  scorer_.set_noise(model_.innovation_variance() * static_cast<double>(n()) / freedom);
}

double StepFit::rise(const Contrast& contrast) const {
  const View<double> sums = scorer_.sums();
  const auto [left, right] = side_factors(background_->sizes(), contrast);
  return (sums[contrast.to] - sums[contrast.at]) * right -
         (sums[contrast.at] - sums[contrast.from]) * left;
}

double StepFit::long_run_variance() const {
  return larger(model_.long_run_variance(), kVarianceFloor);
}

ChangeFit::Evidence StepFit::weigh(const Contrast& contrast) const {
  const auto [from, at, to] = contrast;
  const bool is_even = background_->sizes().even();
  const double jump = is_even ? scorer_.totals().jump(contrast) : abs(rise(contrast));
  const double loudness = scorer_.totals().loudness.across(from, at, to);
  const double widening =
      sqrt(loudness * background_->inflation(products_, from, at, to) / freedom());
  const double rounding = background_->empty() && is_even ? 0 : 10 * sqrt(kExactFit);
  return {jump <= rounding ? -HUGE_VAL : jump / (scorer_.deviation(contrast) * widening), loudness};
}

Index StepFit::best_place(Index from, Index to, Index fallback) const {
  const View<double> sums = scorer_.sums();
  if (background_->sizes().even()) return best_split(sums, from, to, fallback);
  BestPlace best{from, to, fallback};
  for_each_split(
      background_->sizes(), from, to, from + 1, to - 1, sums[to] - sums[from],
      [&](Index k) { return sums[k] - sums[from]; },
      [&](Index k, double gain) { best.consider(k, gain); });
  return best.at;
}

void StepFit::move_changes() {
  if (independent() || !background_->sizes().even()) return ChangeFit::move_changes();
  poll_interrupt();
  const Index count = length_of(changes_);
  const ShiftCost cost(model_.coefficients());
  const Values means = segment_means(series(), changes_);
  Values gradient = remove_steps(series(), changes_);
  cost.to_gradient<double>(gradient);
  for (Index j = 0, previous = 0; j < count; ++j) {
    const Contrast contrast = contrast_of(j);
    const double jump = means[j + 1] - means[j];
    double least = 0;
    const auto consider = [&](Index k, double rise) {
      if (rise <= least - 1e-6 * square(jump)) {
        least = rise;
        changes_[j] = k;
      }
      constexpr double kHopeless = 1000;  // Variances, which noise does not win back.
      return std::abs(k - changes_[j]) < kLongStretch / 2 ||
             rise < least + kHopeless * model_.innovation_variance();
    };
    const Index lowest = std::max(contrast.from, previous) + kShortestSegment;
    cost.walk<double>(gradient, contrast.at, std::min(lowest, contrast.at), jump, consider);
    cost.walk<double>(gradient, contrast.at, std::max(contrast.to - kShortestSegment, contrast.at),
                      jump, consider);
    previous = contrast.at;
  }
}

}  // namespace breakstat
