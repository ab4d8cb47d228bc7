// How much serial dependence inflates the two parts of the empirical process. Its average over x is
// the CUSUM of the ranks, and sees a change in location. The rest sees changes in scale and shape,
// and is about as dependent as the distance of the ranks from their middle.
#pragma once

#include "statistic/cusum.hpp"
#include "statistic/marginal.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

struct RankScores {
  Values location;  // For each code, the share of the values that are not below it.
  Values spread;
  Values unit_weights;

  explicit RankScores(const Marginal& marginal) : unit_weights(marginal.size() + 1, 1.0) {
    const auto n = static_cast<double>(marginal.size());
    for (Index code = 0; code < marginal.distinct(); ++code) {
      location.push_back(static_cast<double>(marginal.at_least[code]) / n);
      spread.push_back(
          abs(location.back() - 0.5 * static_cast<double>(marginal.counts[code]) / n - 0.5));
    }
  }
};

struct Inflation {
  Lanes location;
  Lanes shape;
  Lanes location_part;  // Of the Cramér-von Mises statistic.

  // The shape part has many terms and so varies little. At two thirds of the weight it still finds
  // changes of scale, and leaves more power for changes of location.
  Lanes deflate_cramer_von_mises(Lanes statistic) const {
    return location_part / location + larger(statistic - location_part, Lanes(0.0)) / (1.5 * shape);
  }

  // For independent data the two parts have the same mean square.
  Lanes deflate_kolmogorov_smirnov(Lanes statistic) const {
    return statistic / sqrt(0.5 * (location + shape));
  }
};

class RankDependence {
 public:
  RankDependence(const RankScores& scores, OrderRange orders, Index n)
      : scores_(&scores),
        cusum_(scores.unit_weights, true),
        studentiser_(Estimator::kAutoregression, orders, n, 1e-11) {}

  Inflation operator()(View<Lanes> codes) {
    resize_interruptibly(values_, codes.size());
    Inflation found;
    look_up(codes, scores_->location);
    found.location_part = cusum_(View<Lanes>(values_), mean<Lanes>(values_));
    found.location = ratio();
    look_up(codes, scores_->spread);
    // The finer features of a distribution are less dependent than its spread, hence the power 3/4.
    const Lanes root = sqrt(ratio());
    found.shape = root * sqrt(root);
    return found;
  }

 private:
  void look_up(View<Lanes> codes, const Values& table) {
    for (Index t = 0; t < codes.size(); ++t) {
      values_[t] = from_lanes(
          [&](Index lane) { return table[static_cast<Index>(lane_of(codes[t], lane))]; });
    }
  }

  // The long-run variance over the variance, both around the values' own estimated change.
  Lanes ratio() {
    const Lanes long_run = studentiser_.variance(values_, SplitVariance::moments(values_));
    return long_run / studentiser_.model().covariances()[0];
  }

  const RankScores* scores_;
  Cusum cusum_;
  SplitVariance studentiser_;
  std::vector<Lanes> values_;
};

}  // namespace breakstat
