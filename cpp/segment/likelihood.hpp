// How the fit of a step function worsens when one of its changes moves, under autoregressive noise.
// Generalised least squares sees the suddenness of a jump, which plain least squares does not.
#pragma once

#include "noise/autocovariance.hpp"
#include "noise/filter.hpp"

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
      energies_.push_back(energies_.back() + growth);
    }
  }

  Index order() const { return length_of(coefficients_); }

  // The sum of squared innovations of a box of height 1.
  double box_energy(Index length) const {
    const Index known = std::min(length, order());
    return energies_[known] + growth_.back() * static_cast<double>(length - known);
  }

  // Filters residuals forwards and then backwards, which gives the gradient of half their sum of
  // squared innovations.
  template <class T>
  void to_gradient(Span<T> x) const {
    if (order() == 0) return;
    write_innovations(View<T>(x), View<double>(coefficients_), x);
    write_innovations<Time::kReversed>(View<T>(x), View<double>(coefficients_), x);
  }

  // Calls visit(k, rise in the sum of squared innovations) for each k from `change` to `limit`, the
  // former left out, as a jump of this size moves there. It stops once that returns false.
  template <class T, class Visit>
  void walk(View<T> gradient, Index change, Index limit, double jump, const Visit& visit) const {
    const Index direction = limit > change ? 1 : -1;
    const double pull = 2 * jump * static_cast<double>(direction);
    T rise(0.0);
    for (Index moved = 0; moved < std::abs(limit - change); ++moved) {
      const Index k = change + direction * (moved + 1);
      rise += gradient[direction > 0 ? k - 1 : k] * pull +
              square(jump) * growth_[std::min(moved, order())];
      if (!visit(k, rise)) return;
    }
  }

 private:
  Values coefficients_;
  Values growth_;  // What a unit box's sum of squared innovations gains with each further value.
  Values energies_{0};
};

// The fit of one step between `from` and `to` at each location, with both its means fitted there.
// The series holds a step of this jump `at` a location, plus residuals.
class StepProfile {
 public:
  // It is followed for at most `reach` locations on each side.
  StepProfile(const ShiftCost& cost, Index from, Index at, Index to, double jump, Index reach)
      : from_(from), to_(to), first_(std::max(from + 1, at - reach)) {
    // The product of two boxes that end together, from the energies of both and of their
    // difference.
    const auto product = [&](Index a, Index b) {
      return 0.5 *
             (cost.box_energy(to - a) + cost.box_energy(to - b) - cost.box_energy(std::abs(a - b)));
    };
    const double whole = cost.box_energy(to - from);
    terms_ = tabulate(std::min(to - 1, at + reach) - first_ + 1, [&](Index i) {
      const Index k = first_ + i;
      const double share = product(from, k) / whole;
      const double information = larger(product(k, k) - share * product(from, k), kVarianceFloor);
      return Term{share, jump * (product(k, at) - share * product(from, at)), 1 / information};
    });
  }

  // Calls visit(k, fall in the sum of squared innovations) for each of those locations, given the
  // gradient of the residuals.
  template <class T, class Visit>
  void walk(View<T> gradient, const Visit& visit) const {
    const auto value = [gradient](Index t) { return gradient[t]; };
    T later = sum_terms(first_ - 1, to_, value);
    const T total = later + sum_terms(from_, first_ - 1, value);
    for (Index k = first_; k < first_ + length_of(terms_); ++k) {
      const Term& term = terms_[k - first_];
      later -= gradient[k - 1];
      visit(k, square(later - total * term.share + term.signal) * term.precision);
    }
  }

 private:
  struct Term {
    double share;  // Of the box after k that a common mean explains.
    double signal;
    double precision;
  };

  Index from_;
  Index to_;
  Index first_;
  std::vector<Term> terms_;
};

}  // namespace breakstat
