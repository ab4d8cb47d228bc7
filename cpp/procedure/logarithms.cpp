#include "procedure/logarithms.hpp"

#include "prepare/transform.hpp"
#include "runtime/lanes.hpp"
#include "runtime/memory.hpp"

namespace breakstat {

Scaled::Scaled(const Panel& panel, Index j, const Influences& influences, bool may_choose)
    : panel_{panel.series(j).data(), 1, panel.channels, panel.length} {
  if (influences.transform == Transform::kNone) return;
  const double period =
      influences.undated || influences.periods.empty() ? 12 : influences.periods[0];
  if (influences.transform == Transform::kAuto &&
      !(may_choose && needs_logarithms(panel.series(j), period)))
    return;
  const View<double> all(panel_.data, panel.channels * panel.length);
  const Index bad =
      std::find_if(all.begin(), all.end(), [](double v) { return v <= 0; }) - all.begin();
  if (bad < all.size()) faulty_channel_ = bad / panel.length;
  // A series that is refused becomes a constant one, which takes no work.
  logarithms_ = tabulate(all.size(), [&](Index t) { return bad < all.size() ? 0 : log(all[t]); });
  panel_.data = logarithms_.data();
}

void Scaled::record(Outcome& outcome) const {
  outcome.logarithmic = is_logarithmic();
  if (faulty_channel_ >= 0) outcome.faulty_channel = faulty_channel_;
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

}  // namespace breakstat
