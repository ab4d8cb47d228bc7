// The CUSUM statistics of Kirch (2008), section 2.
#pragma once

#include "statistic/cusum_design.hpp"
#include "statistic/range.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

// Calls visit(k, S_k) for k = 1 ... n - 1, for the sums of centred data.
template <class Visit>
void for_each_partial_sum(View<double> x, const Visit& visit) {
  double sum = 0;
  for (Index k = 1; k < x.size(); ++k) visit(k, sum += x[k - 1]);
}

// T2, for a long-run variance of 1.
template <class T, class Weights>
T mean_squared_sum(const Reel<T>& x, T centre, Weights weight) {
  const auto step = [weight](T total, T sum, Index k) {
    return mul_add(sum * weight(k), sum * weight(k), total);
  };
  return fold_sums(x, centre, step, std::plus<>()) / square(static_cast<double>(x.size()));
}

template <class T>
class Cusum {
 public:
  Cusum(const CusumDesign& design, const Studentiser& studentiser, double tolerance)
      : kind_(design.kind),
        weights_(kIsData<T> || design.resample_weights.empty() ? design.weights
                                                               : design.resample_weights),
        flat_(
            std::all_of(weights_.begin() + 1, weights_.end() - 1, [](double w) { return w == 1; })),
        studentiser_(studentiser),
        fitted_variance_(studentiser, weights_.size() - 1),
        tolerance_(tolerance) {}

  T operator()(const Reel<T>& x, Values* path = nullptr) {
    auto [centre, variance] = moments_of<T>(x, studentiser_);
    T raw;
    if (studentiser_.kind == Studentiser::Kind::kFitted) {
      const Split<T> split = find_split<T>(x, centre, tolerance_);
      // The plain maximum is where the step is estimated, so one pass finds both.
      raw = flat_ && kind_ == CusumKind::kMax ? split.peak / root_of_length() : unscaled(x, centre);
      variance = fitted_variance_(x, centre, split);
    } else {
      raw = unscaled(x, centre);
    }
    if constexpr (kIsData<T>) *path = trace(x.stored(), variance);
    return raw / (kind_ == CusumKind::kSum ? variance : sqrt(variance));
  }

  // The factor that the weights put on the statistic, roughly.
  double unit() const { return kind_ == CusumKind::kSum ? square(mean(weights_)) : mean(weights_); }

 private:
  double root_of_length() const { return sqrt(static_cast<double>(weights_.size() - 1)); }

  // For a long-run variance of 1.
  T unscaled(const Reel<T>& x, T centre) const {
    if (kind_ == CusumKind::kSum) return mean_squared_sum(x, centre, weighted_by(weights_));
    if (kind_ == CusumKind::kRange) return range_of_sums(x, centre) / root_of_length();
    return peak(x, centre) / root_of_length();
  }

  T peak(const Reel<T>& x, T centre) const {
    if (!flat_) return largest_sum(x, centre, weighted_by(weights_));
    if (studentiser_.centred) return largest_sum(x, Zero(), kUnweighted);
    return largest_sum(x, centre, kUnweighted);
  }

  Values trace(View<double> x, double variance) const {
    Values path = undefined_path(x.size());
    const double scale = 1 / (root_of_length() * sqrt(variance));
    for_each_partial_sum(x, [&](Index k, double sum) {
      if (weights_[k] > 0) path[k] = abs(sum) * weights_[k] * scale;
    });
    return path;
  }

  CusumKind kind_;
  View<double> weights_;
  bool flat_;
  Studentiser studentiser_;
  VarianceAroundStep<T> fitted_variance_;
  double tolerance_;
};

}  // namespace breakstat
