#include "null/law.hpp"

#include "null/bridge.hpp"
#include "runtime/sort.hpp"

namespace breakstat {
namespace {

constexpr double kRoundingOfLevel = 1e-9;  // 0.05 * 20 must count as 1.

NullLaw::Tail closed_form(const Limit& limit) {
  switch (limit.law) {
    case Law::kKolmogorov:
      return kolmogorov_tail;
    case Law::kCramerVonMises:
      return cramer_von_mises_tail;
    case Law::kKuiper:
      return kuiper_tail;
    case Law::kGumbel:
      return [scale = limit.scale, shift = limit.shift](double x) {
        return gumbel_tail(scale, shift, x);
      };
    case Law::kBridge:
      break;
  }
  return nullptr;
}

}  // namespace

Index allowed_exceedances(Index resamples, double alpha) {
  const auto allowed =
      static_cast<Index>(alpha * static_cast<double>(resamples + 1) + kRoundingOfLevel);
  return std::min(allowed, resamples);
}

Index resamples_needed(double alpha) {
  return static_cast<Index>(std::ceil(std::min((1 - kRoundingOfLevel) / alpha, 1e18))) - 1;
}

NullLaw::NullLaw(const Limit& limit, Index threads)
    : tail_(closed_form(limit)), squared_(limit.squared), unit_(limit.unit) {
  if (!tail_) sorted_ = bridge_sample(limit, threads);
}

void NullLaw::sort() {
  if (draws_.empty()) return;
  Values sorted = draws_;
  sort_interruptibly(sorted);
  sorted_ = std::make_shared<const Values>(std::move(sorted));
}

double NullLaw::pvalue(double statistic) const {
  const double value = squared_ ? std::sqrt(statistic / unit_) : statistic / unit_;
  if (tail_) return tail_(value);
  const auto is_below = [cutoff = value - ties_.margin(value)](double draw) {
    return !(draw >= cutoff);
  };
  const Values& all = sorted_ ? *sorted_ : draws_;
  const Index below = sorted_ ? std::partition_point(all.begin(), all.end(), is_below) - all.begin()
                              : std::count_if(all.begin(), all.end(), is_below);
  return static_cast<double>(1 + length_of(all) - below) / static_cast<double>(1 + length_of(all));
}

double NullLaw::critical_value(double alpha) const {
  Values draws = sorted_ ? *sorted_ : draws_;
  const double value =
      tail_ ? invert_tail(tail_, alpha, lowest_) : upper_quantile<double>(draws, alpha);
  return unit_ * (squared_ ? value * value : value);
}

}  // namespace breakstat
