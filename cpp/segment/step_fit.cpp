#include "segment/step_fit.hpp"

#include "model/steps.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {

Index best_split(View<double> sums, Index from, Index to, Index fallback) {
  const double level = (sums[to] - sums[from]) / static_cast<double>(to - from);
  double best = 0;
  for (Index k = from + kShortestSegment; k <= to - kShortestSegment; ++k) {
    const auto left = static_cast<double>(k - from);
    const double fit = square(sums[k] - sums[from] - left * level);
    const double room = left * static_cast<double>(to - k);
    if (fit * (1 - 1e-9) > best * room) {
      best = fit / room;
      fallback = k;
    }
  }
  return fallback;
}

StepFit::StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders,
                 const Background& background)
    : ChangeFit(x, background, kShortestSegment), orders_(orders), model_({}, x.size()) {
  add(changes);
  refit();
}

void StepFit::refit_background() {
  if (background_->empty()) return;
  Background::Adjusted adjusted = background_->adjust(x_, changes_);
  adjusted_ = std::move(adjusted.values);
  products_ = std::move(adjusted.products);
  scorer_.replace_series(adjusted_);
}

void StepFit::refit() {
  poll_interrupt();
  refit_background();
  residuals_ = remove_steps(series(), changes_);
  model_ = fit_yule_walker(residuals_, supported(orders_.value_or(OrderRange{})), hidden_levels(1));
  if (orders_) return scorer_.prepare(series(), residuals_, model_);
  const auto freedom = static_cast<double>(std::max<Index>(n() - length_of(changes_) - 1, 1));
  scorer_.prepare(series(), model_.innovation_variance() * static_cast<double>(n()) / freedom);
}

ChangeFit::Evidence StepFit::weigh(const Contrast& contrast) const {
  const auto [from, at, to] = contrast;
  const double jump = scorer_.jump(contrast);
  const double loudness = scorer_.loudness().across(from, at, to);
  const double widening =
      sqrt(loudness * background_->inflation(products_, from, at, to) / freedom());
  const double rounding = background_->empty() ? 0 : 10 * sqrt(kExactFit);
  return {jump <= rounding ? -HUGE_VAL : jump / (scorer_.deviation(contrast) * widening), loudness};
}

Index StepFit::best_place(Index from, Index to, Index fallback) const {
  return best_split(scorer_.sums(), from, to, fallback);
}

void StepFit::refine() {
  if (independent()) return ChangeFit::refine();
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
      if (rise > least - 1e-6 * square(jump)) return;
      least = rise;
      changes_[j] = k;
    };
    const Index lowest = std::max(contrast.from, previous) + kShortestSegment;
    cost.walk<double>(gradient, contrast.at, std::min(lowest, contrast.at), jump, consider);
    cost.walk<double>(gradient, contrast.at, std::max(contrast.to - kShortestSegment, contrast.at),
                      jump, consider);
    previous = contrast.at;
  }
}

}  // namespace breakstat
