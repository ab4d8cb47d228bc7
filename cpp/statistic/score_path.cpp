#include "statistic/score_path.hpp"

#include <numeric>

#include "model/steps.hpp"

namespace breakstat {

ScorePath::ScorePath(Points points, View<double> weights, bool epidemic)
    : points_(std::move(points)), weights_(weights), epidemic_(epidemic) {
  if (epidemic) {
    const auto pair = Diameter().find(this->points(), dimensions());
    changes_ = {pair.first, pair.second};
  } else {
    changes_ = {first_largest(values(), kScoreTolerance)};
  }
}

Values ScorePath::values() const {
  return tabulate(points_.rows(), [&](Index k) {
    return epidemic_ ? (points_.row(k) - points_.row(changes_[1])).squaredNorm()
                     : square(weights_[k]) * points_.row(k).squaredNorm();
  });
}

Values ScorePath::channel_shares(Index lags, Index n, Functional functional) const {
  Values shares;
  for (Index column = 0; column < dimensions(); column += lags) {
    const auto own = tabulate_rows<Points>(points_.rows(), lags, [&](Index k, auto row) {
      row = points_.row(k).segment(column, lags);
    });
    if (functional == Functional::kSum) {
      shares.push_back(ScoreFunctional<double>(weights_, n, epidemic_, functional)(
          {own.data(), own.size()}, lags));
    } else {
      Eigen::RowVectorXd peak = own.row(changes_[0]);
      if (epidemic_) peak -= own.row(changes_[1]);
      shares.push_back(peak.squaredNorm());
    }
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= larger(total, 1e-300);
  return shares;
}

}  // namespace breakstat
