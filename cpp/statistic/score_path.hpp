// Where the whitened sums of the data's scores point to: Muhsal (2013), section 2.2.4. Positions
// count the rows of the search window.
#pragma once

#include "model/dynamics.hpp"
#include "statistic/score_functional.hpp"

namespace breakstat {

// Whitening a covariance that is nearly singular loses this much.
constexpr double kScoreTolerance = 1e-9;

class ScorePath {
 public:
  ScorePath(Points points, View<double> weights, bool epidemic);

  View<double> points() const { return {points_.data(), points_.size()}; }
  Index dimensions() const { return points_.cols(); }

  // Where the change starts, and for an epidemic also where it ends.
  const Indices& changes() const { return changes_; }

  // The weighted squared norm, or the squared distance from the epidemic's end.
  Values values() const;

  // Each channel's own part of the statistic, over their sum.
  Values channel_shares(Index lags, Index n, Functional functional) const;

 private:
  Points points_;
  View<double> weights_;
  bool epidemic_;
  Indices changes_;
};

}  // namespace breakstat
