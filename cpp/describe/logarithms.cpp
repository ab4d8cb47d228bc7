#include "describe/logarithms.hpp"

#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

void record_scale(const Scaled& scaled, Outcome& outcome) {
  outcome.logarithmic = scaled.is_logarithmic();
  if (scaled.faulty_channel() >= 0) outcome.faulty_channel = scaled.faulty_channel();
}

void exponentiate(Values& values) {
  poll_interrupt_after(length_of(values));
  for (double& value : values) value = exp(value);
}

Description undo_logarithms(Description fit) {
  for (Values* levels : {&fit.levels, &fit.before, &fit.after, &fit.fitted}) exponentiate(*levels);
  for (Index t = 0; t < length_of(fit.seasonal); ++t)
    fit.seasonal[t] = -fit.fitted[t] * std::expm1(-fit.seasonal[t]);
  fit.growths = fit.slopes;
  for (Index j = 0; j < length_of(fit.slopes); ++j) {
    fit.growths[j] = std::expm1(fit.slopes[j]);
    fit.slopes[j] = fit.levels[j] * fit.growths[j];
  }
  for (Bounds& bounds : fit.level_bounds)
    bounds = mapped(bounds, [](double end) { return exp(end); });
  for (Index j = 0; j < length_of(fit.slope_bounds); ++j) {
    fit.slope_bounds[j] =
        mapped(fit.slope_bounds[j], [&](double end) { return fit.levels[j] * std::expm1(end); });
  }
  if (fit.sizes.empty()) return fit;
  // Of several channels, only the jumps are known.
  const bool is_single = fit.before.size() == fit.sizes.size();
  const Values ratios = std::exchange(fit.sizes, Values(fit.sizes.size()));
  for (std::size_t i = 0; i < fit.before.size(); ++i) {
    double& size = fit.sizes[i % ratios.size()];
    size = is_single ? -larger(fit.before[i], fit.after[i]) * std::expm1(-ratios[i])
                     : larger(size, abs(fit.after[i] - fit.before[i]));
  }
  return fit;
}

void remove_offset(double offset, Description& fit) {
  if (offset == 0) return;
  const auto lower = [offset](double level) { return level - offset; };
  for (Values* levels : {&fit.levels, &fit.before, &fit.after, &fit.fitted})
    std::transform(levels->begin(), levels->end(), levels->begin(), lower);
  for (Bounds& bounds : fit.level_bounds) bounds = mapped(bounds, lower);
  remove_offset(offset, fit.effects);
}

void remove_offset(double offset, Effects& effects) {
  if (offset == 0) return;
  for (Effect& effect : effects) {
    const double before = effect.before > offset * (1 + 1e-9) ? effect.before - offset : 0;
    const double factor = before > 0 ? effect.before / before : std::nan("");
    effect.percent.bounds = mapped(effect.percent.bounds, [=](double end) { return factor * end; });
    effect.before = smaller(effect.before - offset, before);
    effect.after -= offset;
    effect.settle();
  }
}

}  // namespace breakstat
