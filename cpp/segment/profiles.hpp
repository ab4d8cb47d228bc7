// How well one change of a line or of coefficients fits at each place in a stretch.
#pragma once

#include "model/lines.hpp"
#include "statistic/split_gains.hpp"

namespace breakstat {

// The locations first, first + step, ..., up to `last`.
struct Places {
  Index first;
  Index last;
  Index step;
};

// Least squares, for the best of a bend, a jump and both. Both have to gain clearly more than
// either.
class LineProfile {
 public:
  static constexpr bool kReadsInnovations = false;  // They would blur the place of a jump.

  // `variance` is the long-run variance of the noise.
  LineProfile(const Regressors& times, Index from, Index to, double variance)
      : LineProfile(times, from, to, variance, {from, to, 1}) {}

  // Only for some of the locations.
  LineProfile(const Regressors& times, Index from, Index to, double variance, Places places);

  // Calls visit(k, fall in the sum of squares) where each side has at least two values.
  template <class T, class Visit>
  void walk(View<T> y, std::vector<T>& /*scratch*/, const Visit& visit) const {
    weigh_turns(y, [&](Index k, const std::array<T, 3>& gains) {
      visit(k, larger(larger(gains[0], gains[1]), gains[2]));
    });
  }

  // At the last of its locations.
  Turn best_turn(View<double> y) const;

 private:
  // The line through the values on one side of a location.
  struct Side {
    double weight;     // 1 / their number.
    double centre;     // Their mean time, from the start of the stretch.
    double precision;  // 1 / the sum of the squared times around it.
  };

  struct Term {
    Side left, right;
    // The difference of the slopes has this precision. Less `lean` times it, that of the levels is
    // independent of it, and has the next one.
    double slope_precision, lean, rest_precision;
    double level_precision;
  };

  // Calls visit(k, gains) with a gain for each `Turn`.
  template <class T, class Visit>
  void weigh_turns(View<T> y, const Visit& visit) const {
    const auto time = [&](Index t) { return times_[t] - times_[from_]; };
    const auto value = [&](Index t) { return y[t]; };
    const auto timed = [&](Index t) { return y[t] * time(t); };
    Index k = std::min(places_.first, to_);
    T sum = sum_terms(from_, k, value);
    T moment = sum_terms(from_, k, timed);
    const T whole = sum + sum_terms(k, to_, value);
    const T whole_moment = moment + sum_terms(k, to_, timed);
    for (Index i = 0; i < length_of(terms_); ++i) {
      if (i % kLongSeries == kLongSeries - 1) poll_interrupt();
      for (; k < places_.first + i * places_.step; ++k) {
        sum += value(k);
        moment += timed(k);
      }
      const Term& term = terms_[i];
      const auto fit = [knot = time(k)](const Side& side, T total, T weighted) {
        const T slope = (weighted - total * side.centre) * side.precision;
        return std::pair(total * side.weight + slope * (knot - side.centre), slope);
      };
      const auto [level_before, slope_before] = fit(term.left, sum, moment);
      const auto [level_after, slope_after] = fit(term.right, whole - sum, whole_moment - moment);
      const T jump = level_after - level_before;
      const T bend = slope_after - slope_before;
      const T only_jump = square(jump - bend * term.lean) * term.rest_precision;
      const T both = only_jump + square(bend) * term.slope_precision;
      visit(k, std::array<T, 3>{both - square(jump) * term.level_precision, only_jump,
                                both - price_of_both_});
    }
  }

  View<double> times_;
  Index from_;
  Index to_;
  Places places_;
  double price_of_both_;
  std::vector<Term> terms_;
};

// Least squares on the innovations.
class CoefficientProfile {
 public:
  static constexpr bool kReadsInnovations = true;

  CoefficientProfile(const Regressors& regressors, Index from, Index to, double /*variance*/)
      : gains_(regressors, true, from, to) {}

  template <class T, class Visit>
  void walk(View<T> y, std::vector<T>& scratch, const Visit& visit) const {
    gains_.walk(y, scratch, [&](Index k, T gain, T /*whole*/) { visit(k, gain); });
  }

 private:
  SplitGains gains_;
};

}  // namespace breakstat
