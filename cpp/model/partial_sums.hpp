// The partial sums S_k of a series around its centre.
#pragma once

#include "runtime/series_stream.hpp"

namespace breakstat {

// A centre that is known to be 0, and so costs no subtraction.
struct Zero {
  Zero operator+(Zero /*other*/) const { return {}; }

  template <class T>
  friend T operator-(T value, Zero /*zero*/) {
    return value;
  }
};

// Walks through S_1, S_2, ...
template <class T, class Centre = T>
class PartialSums {
 public:
  // `x` may be the part of a series after its first k values, whose centred sum is given.
  PartialSums(View<T> x, Centre centre, Index k = 0, T sum = T(0.0))
      : x_(x), centre_(centre), sum_(sum), k_(k) {}

  T latest() const { return sum_; }
  Index location() const { return k_; }
  View<T> rest() const { return x_; }

  // Folds the next `count` sums with total = step(total, S_k, k), in two chains that start at 0.
  // Taking two values at a time halves the chain of dependent additions.
  template <class Step>
  std::pair<T, T> fold(Index count, Step step) {
    const Centre two_centres = centre_ + centre_;
    T odd(0.0);
    T even(0.0);
    T sum = sum_;
    Index t = 0;
    for (; t + 2 <= count; t += 2) {
      odd = step(odd, sum + (x_[t] - centre_), k_ + t + 1);
      sum += (x_[t] + x_[t + 1]) - two_centres;
      even = step(even, sum, k_ + t + 2);
    }
    if (t < count) {
      sum += x_[t] - centre_;
      odd = step(odd, sum, k_ + count);
    }
    *this = {x_.slice(count, x_.size()), centre_, k_ + count, sum};
    return {odd, even};
  }

  // The largest weight(k) |S_k| among the next `count`.
  template <class Weight>
  T largest(Index count, Weight weight) {
    const auto [odd, even] = fold(
        count, [weight](T best, T sum, Index k) { return larger(best, abs(sum * weight(k))); });
    return larger(odd, even);
  }

 private:
  View<T> x_;
  Centre centre_;
  T sum_;
  Index k_;
};

// Walks through S_1 ... S_(n-1) of a stream. Each call visit(sums) has to take all that are left in
// `sums`.
template <class T, class Centre, class Visit>
void for_each_stretch_of_sums(const SeriesStream<T>& x, Centre centre, const Visit& visit) {
  T sum(0.0);
  x.read([&](Index from, View<T> rows) {
    PartialSums<T, Centre> sums(rows.first(std::min(rows.size(), x.size() - 1 - from)), centre,
                                from, sum);
    if (!sums.rest().empty()) visit(sums);
    sum = sums.latest();
  });
}

// Folds all of them as `PartialSums::fold` does, and joins the chains with total = join(total,
// chain).
template <class T, class Centre, class Step, class Join>
T fold_sums(const SeriesStream<T>& x, Centre centre, const Step& step, const Join& join) {
  T total(0.0);
  for_each_stretch_of_sums(x, centre, [&](PartialSums<T, Centre>& sums) {
    const auto [odd, even] = sums.fold(sums.rest().size(), step);
    total = join(total, join(odd, even));
  });
  return total;
}

// The largest weight(k) |S_k|.
template <class T, class Centre, class Weight>
T largest_sum(const SeriesStream<T>& x, Centre centre, Weight weight) {
  T largest(0.0);
  for_each_stretch_of_sums(x, centre, [&](PartialSums<T, Centre>& sums) {
    largest = larger(largest, sums.largest(sums.rest().size(), weight));
  });
  return largest;
}

inline constexpr auto kUnweighted = [](Index /*k*/) { return 1.0; };

inline auto weighted_by(View<double> weights) {
  return [weights](Index k) { return weights[k]; };
}

}  // namespace breakstat
