#include "describe/non_negative.hpp"

#include "runtime/lanes.hpp"

namespace breakstat {
namespace {

// NaN stays as it is.
double at_least_zero(double level) { return std::max(level, 0.0); }

void stop_at_zero(Effects& effects) {
  const auto whole_at_most = [](double percent) { return std::max(percent, -100.0); };
  for (Effect& effect : effects) {
    if (effect.before < 0 || effect.after < 0) {
      effect.before = at_least_zero(effect.before);
      effect.after = at_least_zero(effect.after);
      effect.jump.value = effect.after - effect.before;
      if (effect.before == 0) effect.percent.bounds = {};
    }
    effect.jump.value = std::max(effect.jump.value, -effect.before);  // Rounding may pass it.
    effect.settle();
    effect.percent.bounds = mapped(effect.percent.bounds, whole_at_most);
  }
}

}  // namespace

bool is_non_negative(const Scaled& scaled) {
  const Panel& given = scaled.given();
  const View<double> all(given.data, given.channels * given.length);
  constexpr Index kStretch = 4096;
  for (Index from = 0; from < all.size(); from += kStretch) {
    if (value_range(all.slice(from, std::min(from + kStretch, all.size()))).first < 0) return false;
  }
  return true;
}

void stop_at_zero(Description& fit) {
  for (Values* levels : {&fit.levels, &fit.before, &fit.after, &fit.fitted})
    std::transform(levels->begin(), levels->end(), levels->begin(), at_least_zero);
  for (Bounds& bounds : fit.level_bounds) bounds = mapped(bounds, at_least_zero);
  stop_at_zero(fit.effects);
}

void keep_non_negative(const Scaled& scaled, Outcome& outcome) {
  if ((outcome.effects.empty() && !outcome.description) || !is_non_negative(scaled)) return;
  stop_at_zero(outcome.effects);
  if (!outcome.description) return;
  // Under logarithms the season is a share of the fit plus the offset, and keeps that share.
  Description& fit = *outcome.description;
  for (Index t = 0; scaled.offset() > 0 && t < length_of(fit.seasonal); ++t) {
    const double whole = larger(fit.fitted[t] / scaled.offset() + 1, 1e-16);
    if (fit.fitted[t] < 0) fit.seasonal[t] /= whole;
  }
  stop_at_zero(fit);
}

}  // namespace breakstat
