#include "prepare/scale.hpp"

#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"

namespace breakstat {
namespace {

// Whether all values are positive, and the noise or the season is clearly in proportion to the
// level. `period` is that of a likely season.
//
// Box and Cox's (1964) power, from the slope of log spread against log level over blocks of whole
// seasons. In skewed noise a block's own level rises with its spread by chance, so that of its
// neighbours serves as an instrument.
bool needs_logarithms(View<double> x, double period) {
  constexpr Index kFewestBlocks = 6;
  const Index n = x.size();
  const auto [least, most] = value_range(x);
  if (n < 4 * kFewestBlocks || least <= 0) return false;
  const auto length = static_cast<double>(n);
  const double width = period * std::ceil(larger(length / 40, 12.0) / period);
  const auto step = static_cast<Index>(std::round(smaller(width, length / kFewestBlocks - 0.5)));
  const Index count = n / step;

  Values levels;
  Values spreads;
  for (Index from = n % step; from < n; from += step) {
    const Values block = tabulate(step, [&, most = most](Index t) { return x[from + t] / most; });
    Values moves = tabulate(step - 1, [&](Index t) { return block[t + 1] - block[t]; });
    const double slope = median(moves);
    for (double& move : moves) move = abs(move - slope);
    const double bound = kGrossDeviations * median(moves);  // A step or a spike says nothing.
    if (square(bound) < kExactFit * square(block[0])) return false;
    for (double& move : moves) move = smaller(move, bound);
    levels.push_back(log(mean<double>(block)));
    spreads.push_back(log(mean<double>(moves)));
  }
  Values around = tabulate(count, [&](Index b) {
    return levels[b == 0 ? 1 : b - 1] + levels[b + 1 == count ? b - 1 : b + 1];
  });
  for (Values* values : {&levels, &spreads, &around}) subtract_mean<double>(*values);
  const auto product = [count](const Values& a, const Values& b) {
    return dot(a.data(), b.data(), count);
  };
  const double shared = product(spreads, around);
  const double explained = square(shared) / larger(product(around, around), kVarianceFloor);
  const double error = (product(spreads, spreads) - explained) / static_cast<double>(count - 2);
  constexpr double kErrors = 3.5;
  // A slope of 1 calls for logarithms. Far above it, the spread has changed for its own reasons.
  const double proportional = product(levels, around);
  return explained > square(kErrors) * error && proportional / 2 < shared &&
         shared < 2.5 * proportional;
}

}  // namespace

Scaled::Scaled(const Panel& panel, Index j, const Influences& influences, bool may_choose)
    : given_{panel.series(j).data(), 1, panel.channels, panel.length} {
  if (influences.transform == Transform::kNone) return;
  const double period =
      influences.undated || influences.periods.empty() ? 12 : influences.periods[0];
  if (influences.transform == Transform::kAuto &&
      !(may_choose && needs_logarithms(panel.series(j), period)))
    return;
  const View<double> all(given_.data, panel.channels * panel.length);
  const Index bad =
      std::find_if(all.begin(), all.end(), [](double v) { return v <= 0; }) - all.begin();
  if (bad < all.size()) faulty_channel_ = bad / panel.length;
  // A series that is refused becomes a constant one, which takes no work.
  logarithms_ = tabulate(all.size(), [&](Index t) { return bad < all.size() ? 0 : log(all[t]); });
}

Panel Scaled::panel() const {
  return {is_logarithmic() ? logarithms_.data() : given_.data, 1, given_.channels, given_.length};
}

}  // namespace breakstat
