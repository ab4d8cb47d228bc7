#include "segment/profiles.hpp"

namespace breakstat {

LineProfile::LineProfile(const Regressors& times, Index from, Index to, double variance)
    : times_(times[0]), from_(from), to_(to) {
  constexpr double kPriceOfBoth = 8;   // A true bend or jump pays it about once in thirty times.
  constexpr double kRounding = 1e-13;  // Of a gain, for each value.
  price_of_both_ = kPriceOfBoth * larger(variance, kRounding * static_cast<double>(to - from));
  const Index count = std::max<Index>(to - from - 3, 0);
  resize_interruptibly(terms_, count);

  // Welford's (1962) recursion, from each end.
  const auto sweep = [&](Index first, Index direction, const auto& store) {
    double centre = times_[first] - times_[from];
    double squares = 0;
    for (Index i = 1; i <= count; ++i) {
      if (i % kLongSeries == 0) poll_interrupt();
      const double weight = 1 / static_cast<double>(i + 1);
      const double apart = times_[first + direction * i] - times_[from] - centre;
      centre += apart * weight;
      squares += square(apart) * (1 - weight);
      store(i - 1, Side{weight, centre, 1 / larger(squares, kRounding)});
    }
  };
  sweep(to - 1, -1, [&](Index i, const Side& side) { terms_[count - 1 - i].right = side; });
  sweep(from, 1, [&](Index i, const Side& left) {
    Term& term = terms_[i];
    const Side& right = term.right;
    const double knot = times_[from + 2 + i] - times_[from];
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

Turn LineProfile::best_turn(View<double> y, Index at) const {
  Turn turn = Turn::kBoth;
  weigh_turns(y, [&](Index k, const std::array<double, 3>& gains) {
    if (k == at)
      turn = static_cast<Turn>(std::max_element(gains.begin(), gains.end()) - gains.begin());
  });
  return turn;
}

}  // namespace breakstat
