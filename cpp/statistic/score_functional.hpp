// T1 to T4 and M1 to M4 of Muhsal (2013), from the whitened partial sums of the scores.
#pragma once

#include "statistic/diameter.hpp"
#include "statistic/statistic.hpp"

namespace breakstat {

template <class T>
class ScoreFunctional {
 public:
  // `weights` has w(k / n) for each k of the search window.
  ScoreFunctional(View<double> weights, Index n, bool epidemic, Functional functional)
      : weights_(weights),
        n_(static_cast<double>(n)),
        epidemic_(epidemic),
        functional_(functional) {}

  // Takes one row for each k of the window, which holds H^(1/2) Z_k / sqrt(n).
  T operator()(View<T> points, Index dimensions) {
    const Index count = weights_.size();
    const bool is_sum = functional_ == Functional::kSum;
    if (epidemic_ && !is_sum) return diameter_.squared(points, dimensions);
    if (epidemic_) {
      // The sum over all pairs of |Z_j - Z_i|^2 is m times the sum of squares around the mean.
      centre_.assign(dimensions, T(0.0));
      for (Index k = 0; k < count; ++k) {
        for (Index d = 0; d < dimensions; ++d) centre_[d] += points[k * dimensions + d];
      }
      for (T& value : centre_) value /= static_cast<double>(count);
      const T squares = condense(functional_, 0, count, [&](Index k) {
        return sum_over(0, dimensions,
                        [&](Index d) { return square(points[k * dimensions + d] - centre_[d]); });
      });
      return squares * (static_cast<double>(count) / square(n_));
    }
    const T total = condense(functional_, 0, count, [&](Index k) {
      return square(weights_[k]) *
             sum_of_squares(points.slice(k * dimensions, (k + 1) * dimensions), T(0.0));
    });
    return is_sum ? total / n_ : total;
  }

 private:
  View<double> weights_;
  double n_;
  bool epidemic_;
  Functional functional_;
  Diameter diameter_;
  std::vector<T> centre_;
};

}  // namespace breakstat
