#include "prepare/scale.hpp"

#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// Whether the noise of positive values is clearly in proportion to their level: Box and Cox's
// (1964) power, from the slope of the log of each two second differences against the log of the
// level. In skewed noise those rise together by chance, so the level of the neighbours serves as an
// instrument.
bool needs_logarithms(View<double> x) {
  const Index count = x.size() - 5;
  const double most = value_range(x).second;
  const Values y = tabulate(x.size(), [=](Index t) { return x[t] / most; });
  const double least_turn = larger(smallest_move(y), 1e-12);
  if (count < Tuning::kFewestForScale || least_turn == HUGE_VAL) return false;
  const auto turn = [&](Index t) { return abs(y[t - 1] - 2 * y[t] + y[t + 1]); };
  Values spreads =
      tabulate(count, [&](Index t) { return log(turn(t + 2) + turn(t + 3) + least_turn); });
  Values levels =
      tabulate(count, [&](Index t) { return log(y[t + 1] + y[t + 2] + y[t + 3] + y[t + 4]); });
  Values around = tabulate(count, [&](Index t) { return log(y[t]) + log(y[t + 5]); });
  for (Values* values : {&levels, &spreads, &around}) subtract_mean<double>(*values);
  const auto product = [count](const Values& a, const Values& b) {
    return dot(a.data(), b.data(), count);
  };
  const double shared = product(spreads, around);
  const double explained = square(shared) / larger(product(around, around), kVarianceFloor);
  const double error = (product(spreads, spreads) - explained) / static_cast<double>(count - 2);
  const double proportional = product(levels, around);
  return explained > square(Tuning::kErrorsForScale) * error &&
         shared > Tuning::kLeastPower * proportional && shared < Tuning::kMostPower * proportional;
}

// What is added to values of which some are zero and none is negative: about the least positive
// one.
double offset_for(View<double> x) {
  if (value_range(x).first != 0) return 0;
  double least = HUGE_VAL;
  for (const double value : x) least = smaller(least, value > 0 ? value : HUGE_VAL);
  return least < HUGE_VAL ? larger(least, Tuning::kLeastOffset * mean(x)) : 0;
}

}  // namespace

Scaled::Scaled(const Panel& panel, Index j, Transform transform, bool allows_zeros)
    : given_{panel.series(j).data(), 1, panel.channels, panel.length} {
  if (transform == Transform::kNone) return;
  const View<double> all(given_.data, panel.channels * panel.length);
  const double offset = allows_zeros ? offset_for(all) : 0;
  if (transform == Transform::kAuto) {
    if (value_range(all).first + offset <= 0 || offset > Tuning::kMostOffset * mean(all)) return;
    if (!needs_logarithms(tabulate(all.size(), [=](Index t) { return all[t] + offset; }))) return;
  }
  offset_ = offset;
  const Index bad =
      std::find_if(all.begin(), all.end(), [=](double v) { return v + offset <= 0; }) - all.begin();
  if (bad < all.size()) faulty_channel_ = bad / panel.length;
  // A series that is refused becomes a constant one, which takes no work.
  logarithms_ =
      tabulate(all.size(), [&](Index t) { return bad < all.size() ? 0 : log(all[t] + offset); });
}

Panel Scaled::panel() const {
  return {is_logarithmic() ? logarithms_.data() : given_.data, 1, given_.channels, given_.length};
}

}  // namespace breakstat
