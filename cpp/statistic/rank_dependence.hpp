// How much serial dependence inflates the two parts of the empirical process. Its average over x is
// the CUSUM of the ranks, and sees a change in location. The rest sees changes in scale and shape,
// and is about as dependent as the distance of the ranks from their middle.
#pragma once

#include "model/ranks.hpp"
#include "statistic/cusum.hpp"

namespace breakstat {

struct RankScores {
  Values location;  // For each code, the share of the values that are not below it.
  Values spread;

  explicit RankScores(const Marginal& marginal) {
    const auto n = static_cast<double>(marginal.size());
    for (Index code = 0; code < marginal.distinct(); ++code) {
      location.push_back(static_cast<double>(marginal.at_least[code]) / n);
      spread.push_back(
          abs(location.back() - 0.5 * static_cast<double>(marginal.counts[code]) / n - 0.5));
    }
  }
};

template <class T>
struct Inflation {
  T location;
  T shape;
  T location_part;  // Of the Cramér-von Mises statistic.

  T deflate(Functional functional, T statistic) const {
    // For independent data the two parts have the same mean square.
    if (functional == Functional::kMax) return statistic / sqrt(0.5 * (location + shape));
    // The shape part has many terms and so varies little. At two thirds of the weight it still
    // finds changes of scale, and leaves more power for changes of location.
    constexpr double kShapeDiscount = 1.5;
    return location_part / location +
           larger(statistic - location_part, T(0.0)) / (kShapeDiscount * shape);
  }
};

template <class T>
class RankDependence {
 public:
  RankDependence(const RankScores& scores, const Studentiser& studentiser, Index n)
      : scores_(&scores), variance_(studentiser, n) {}

  Inflation<T> operator()(View<T> codes) {
    Inflation<T> found;
    look_up(codes, scores_->location);
    found.location_part = mean_squared_sum<T>(View<T>(values_), mean<T>(values_), kUnweighted);
    found.location = ratio();
    look_up(codes, scores_->spread);
    // The finer features of a distribution are less dependent than its spread, hence the power 3/4.
    const T root = sqrt(ratio());
    found.shape = root * sqrt(root);
    return found;
  }

  // Does to each point of the data's path what `deflate` does to their statistic.
  void deflate_path(View<double> codes, Inflation<double> inflation, Functional functional,
                    Values& path) {
    look_up(codes, scores_->location);
    subtract_mean<double>(values_);
    for_each_partial_sum(values_, [&](Index k, double sum) {
      inflation.location_part = square(sum) / static_cast<double>(codes.size());
      path[k] = inflation.deflate(functional, path[k]);
    });
  }

 private:
  void look_up(View<T> codes, const Values& table) {
    resize_interruptibly(values_, codes.size());
    for (Index t = 0; t < codes.size(); ++t) {
      values_[t] = from_lanes<T>(
          [&](Index lane) { return table[static_cast<Index>(lane_of(codes[t], lane))]; });
    }
  }

  // The long-run variance over the variance, both around the values' own estimated change.
  T ratio() {
    const View<T> x = values_;
    const T centre = mean(x);
    const T long_run = variance_(x, centre, find_split<T>(x, centre, kRankTolerance));
    return long_run / variance_.model().covariances()[0];
  }

  const RankScores* scores_;
  VarianceAroundStep<T> variance_;
  std::vector<T> values_;
};

}  // namespace breakstat
