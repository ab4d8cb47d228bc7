// The studentised moving sums at one bandwidth.
#pragma once

#include "noise/model_covariance.hpp"
#include "statistic/local_variance.hpp"

namespace breakstat {

template <class T>
class Mosum {
 public:
  Mosum(const MovingSum& sums, const MosumVariance& variance)
      : sums_(&sums), local_(variance, sums.bandwidth()) {}

  // Each of the next three returns the largest |difference| / deviation, and fills `path`, which is
  // indexed by location, unless it is empty.

  T with_local_variance(View<T> x, Span<T> path = {}) {
    local_.estimate(x);
    return local_.with_estimates([&](auto at) { return with_variances(x, at, path); });
  }

  template <class Variance>
  T with_variances(View<T> x, Variance variance_at, Span<T> path = {}) {
    const double inverse = 1 / sums_->energy();
    const auto ratio = [=](T difference, Index k) { return square(difference) / variance_at(k); };
    if (path.empty()) return sqrt(inverse * largest(x, ratio));
    return largest(
        x, [=](T difference, Index k) { return path[k] = sqrt(inverse * ratio(difference, k)); });
  }

  T with_variance(View<T> x, T variance, Span<T> path = {}) {
    const T inverse = 1.0 / sqrt(larger(variance, T(kVarianceFloor)) * sums_->energy());
    if (path.empty()) {
      return inverse * largest(x, [](T difference, Index /*k*/) { return abs(difference); });
    }
    return largest(x, [=](T difference, Index k) { return path[k] = abs(difference) * inverse; });
  }

  // The variance for `with_variance` that gives each difference its exact deviation under the
  // model.
  T model_variance(const YuleWalker<T>& model, View<double> covariance_weights) {
    model_autocovariances(model, covariance_weights.size() - 1, covariances_);
    return sum_over(0, length_of(covariances_),
                    [&](Index h) { return covariances_[h] * covariance_weights[h]; }) /
           sums_->energy();
  }

 private:
  template <class Term>
  T largest(View<T> x, Term term) {
    sums_->differences(x, differences_);
    const View<T> differences = differences_;
    const Index last = x.size() - sums_->bandwidth();
    T even = term(differences[last], last);
    T odd(0.0);
    for (Index k = sums_->bandwidth(); k < last; k += 2) {
      even = larger(even, term(differences[k], k));
      odd = larger(odd, term(differences[k + 1], k + 1));
    }
    return larger(even, odd);
  }

  const MovingSum* sums_;
  LocalVariance<T> local_;
  std::vector<T> differences_;
  std::vector<T> covariances_;
};

}  // namespace breakstat
