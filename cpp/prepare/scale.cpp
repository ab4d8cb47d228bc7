#include "prepare/scale.hpp"

#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// Whether the swings of positive values are clearly in proportion to their level: Box and Cox's
// (1964) power, from the slope of the log of each run of swings against the log of the
// level. In skewed noise those rise together by chance, so the level of the neighbours serves as an
// instrument.
template <class Swing>
bool grows_with_level(View<double> y, Index run, double errors, const Swing& swing) {
  const Index stride = run - 1;
  const Index count = (y.size() - run - 2 - stride) / stride;
  const auto logs = [&](Index from, Index length, const auto& term) {
    return tabulate(count, [&](Index i) {
      return log(sum_over(i * stride + from, i * stride + from + length, term));
    });
  };
  const auto value = [y](Index t) { return y[t]; };
  Values spreads = logs(stride + 1, run, swing);
  Values levels = logs(stride, run + 2, value);
  Values around = logs(0, stride, value);
  const Values later = logs(stride + run + 2, stride, value);
  for (Index i = 0; i < count; ++i) around[i] += later[i];
  for (Values* values : {&levels, &spreads, &around}) subtract_mean<double>(*values);
  const auto product = [count](const Values& a, const Values& b) {
    return dot(a.data(), b.data(), count);
  };
  const double shared = product(spreads, around);
  const double explained = square(shared) / larger(product(around, around), kVarianceFloor);
  const double error = (product(spreads, spreads) - explained) / static_cast<double>(count - 2);
  const double proportional = product(levels, around);
  return explained > square(errors) * error && shared > Tuning::kLeastPower * proportional &&
         shared < Tuning::kMostPower * proportional;
}

// Short runs of turns show the noise between many steps, and long runs of moves a season's size.
bool needs_logarithms(View<double> x) {
  const Values y =
      tabulate(x.size(), [x, most = value_range(x).second](Index t) { return x[t] / most; });
  const double least = larger(smallest_move(y), 1e-12) / 2;
  if (x.size() < Tuning::kFewestForScale || least == HUGE_VAL) return false;
  const auto turn = [&](Index t) { return abs(y[t - 1] - 2 * y[t] + y[t + 1]) + least; };
  const auto move = [&](Index t) { return abs(y[t + 1] - y[t]) + least; };
  const Index run = std::min(x.size() / Tuning::kRunsForScale, Tuning::kLongRun);
  return grows_with_level(y, 2, Tuning::kErrorsOfShortRuns, turn) ||
         grows_with_level(y, run, Tuning::kErrorsOfLongRuns, move);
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
