// How the fit of a step function worsens when one of its changes moves, under autoregressive noise.
// Generalised least squares sees the suddenness of a jump, which plain least squares does not.
#pragma once

#include "noise/model_covariance.hpp"

namespace breakstat {

class ShiftCost {
 public:
  explicit ShiftCost(View<double> coefficients)
      : coefficients_(coefficients.begin(), coefficients.end()) {
    Values filter{1};
    for (const double coefficient : coefficients) filter.push_back(-coefficient);
    double growth = 0;
    for (Index lag = 0; lag <= order(); ++lag) {
      growth += (lag == 0 ? 1 : 2) * dot(filter.data(), &filter[lag], order() + 1 - lag);
      growth_.push_back(growth);
    }
  }

  Index order() const { return length_of(coefficients_); }

  // Filters residuals forwards and then backwards, which gives the gradient of half their sum of
  // squared innovations.
  template <class T>
  void to_gradient(Span<T> x) const {
    if (order() == 0) return;
    for (int pass = 0; pass < 2; ++pass) {
      for_each_innovation<false, T, double>(x, coefficients_,
                                            [x](Index t, T value) { x[t] = value; });
      std::reverse(x.begin(), x.end());
    }
  }

  // Calls visit(k, rise in the sum of squared innovations) for each k from `change` to `limit`, the
  // former left out, as a jump of this size moves there.
  template <class T, class Visit>
  void walk(View<T> gradient, Index change, Index limit, double jump, const Visit& visit) const {
    const Index direction = limit > change ? 1 : -1;
    const double pull = 2 * jump * static_cast<double>(direction);
    T rise(0.0);
    for (Index moved = 0; moved < std::abs(limit - change); ++moved) {
      const Index k = change + direction * (moved + 1);
      rise += gradient[direction > 0 ? k - 1 : k] * pull +
              square(jump) * growth_[std::min(moved, order())];
      visit(k, rise);
    }
  }

 private:
  Values coefficients_;
  Values growth_;  // What a unit box's sum of squared innovations gains with each further value.
};

}  // namespace breakstat
