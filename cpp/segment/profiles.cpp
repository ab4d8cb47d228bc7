#include "segment/profiles.hpp"

namespace breakstat {

LineProfile::LineProfile(const Regressors& times, Index from, Index to, double variance,
                         Places places)
    : times_(times[0]),
      from_(from),
      to_(to),
      places_{std::max(places.first, from + 2), std::min(places.last, to - 2), places.step} {
  constexpr double kPriceOfBoth = 8;   // A true bend or jump pays it about once in thirty times.
  constexpr double kRounding = 1e-13;  // Of a gain, for each value.
  price_of_both_ = kPriceOfBoth * larger(variance, kRounding * static_cast<double>(to - from));
  if (places_.last < places_.first) return;
  const Index count = (places_.last - places_.first) / places_.step + 1;
  resize_interruptibly(terms_, count);
  const auto place = [&](Index i) { return places_.first + i * places_.step; };

  // From each end, where time is measured from that end so as to keep its digits.
  const auto sweep = [&](Index end, Index direction, const auto& store) {
    const auto time = [&](Index j) { return times_[end + direction * j] - times_[end]; };
    Index taken = direction > 0 ? place(0) - from : to - place(count - 1);
    double sum = sum_along(0, taken, time);
    double squares = sum_along(0, taken, [&](Index j) { return square(time(j)); });
    for (Index i = 0; i < count; ++i) {
      if (i % kLongSeries == kLongSeries - 1) poll_interrupt();
      for (const Index more = taken + (i > 0 ? places_.step : 0); taken < more; ++taken) {
        sum += time(taken);
        squares += square(time(taken));
      }
      const double weight = 1 / static_cast<double>(taken);
      store(i, Side{weight, sum * weight + (times_[end] - times_[from]),
                    1 / larger(squares - square(sum) * weight, kRounding)});
    }
  };
  sweep(to - 1, -1, [&](Index i, const Side& side) { terms_[count - 1 - i].right = side; });
  sweep(from, 1, [&](Index i, const Side& left) {
    Term& term = terms_[i];
    const Side& right = term.right;
    const double knot = times_[place(i)] - times_[from];
    const double before = knot - left.centre;
    const double after = knot - right.centre;
    const double weights = left.weight + right.weight;
    term.left = left;
    term.slope_precision = 1 / (left.precision + right.precision);
    term.lean = (before * left.precision + after * right.precision) * term.slope_precision;
    term.rest_precision = 1 / (weights + square(before - after) * left.precision * right.precision *
                                             term.slope_precision);
    term.level_precision =
        1 / (weights + square(before) * left.precision + square(after) * right.precision);
  });
}

Turn LineProfile::best_turn(View<double> y) const {
  Turn turn = Turn::kBoth;
  weigh_turns(y, [&](Index /*k*/, const std::array<double, 3>& gains) {
    turn = static_cast<Turn>(std::max_element(gains.begin(), gains.end()) - gains.begin());
  });
  return turn;
}

}  // namespace breakstat
