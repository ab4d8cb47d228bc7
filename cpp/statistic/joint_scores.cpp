#include "statistic/joint_scores.hpp"

#include "statistic/lane_matrices.hpp"

namespace breakstat {

void JointScores::poll(Index row) const {
  if (row % (1 + kLongSeries / square(dimensions())) == 0) poll_interrupt();
}

// The scores, and where it is wanted C* too.
void JointScores::draw(View<Lanes> rows) {
  const Index lags = tables_->lags;
  const Index size = dimensions();
  const bool is_parametric = roots_.empty() && design_.block_length == 0;
  std::vector<Lanes> residuals(tables_->channels.size());
  std::vector<Lanes> past(size);
  std::vector<Lanes> errors(is_parametric ? triangle(length_of(residuals)) : 0, Lanes(0.0));
  for (Index i = 0; i < design_.n; ++i) {
    poll(i);
    PerLane<Index> offsets;
    for (Index lane = 0; lane < kLanes; ++lane)
      offsets[lane] = static_cast<Index>(lane_of(rows[i], lane)) * (lags + 1);
    for (Index c = 0; c < length_of(residuals); ++c) {
      const auto column = [&, table = tables_->channels[c].data()](Index a) {
        return from_lanes([&](Index lane) { return table[offsets[lane] + a]; });
      };
      residuals[c] = column(0);
      for (Index a = 0; a < lags; ++a)
        scores_[i * size + c * lags + a] = (past[c * lags + a] = column(a + 1)) * residuals[c];
    }
    if (!is_parametric || i >= design_.estimation_rows) continue;
    add_outer_product(errors.data(), residuals.data(), length_of(residuals));
    add_outer_product(covariance_.data(), past.data(), size);
  }
  for (Index a = 0; a < size && is_parametric; ++a) {
    for (Index b = 0; b <= a; ++b) {
      covariance_[triangle(a) + b] *=
          errors[triangle(a / lags) + b / lags] / static_cast<double>(design_.estimation_rows);
    }
  }
}

// S*
void JointScores::estimate_from_blocks() {
  const Index size = dimensions();
  std::vector<Lanes> sums(size);
  for (Index from = 0; from < design_.estimation_rows; from += design_.block_length) {
    poll(from / design_.block_length);
    const Index to = std::min(from + design_.block_length, design_.estimation_rows);
    for (Index a = 0; a < size; ++a)
      sums[a] = sum_over(from, to, [&](Index i) { return scores_[i * size + a]; });
    add_outer_product(covariance_.data(), sums.data(), size);
  }
}

void JointScores::weigh(const Lanes* sums, Lanes* out) const {
  if (roots_.empty()) return whiten(covariance_.data(), sums, out, dimensions());
  const double scale = 1 / sqrt(static_cast<double>(design_.n));
  for (const Matrix& root : roots_) {
    for (Index b = 0; b < root.cols(); ++b)
      *out++ = scale * sum_over(0, root.rows(), [&](Index a) { return sums[a] * root(a, b); });
    sums += root.rows();
  }
}

View<Lanes> JointScores::operator()(View<Lanes> rows) {
  const Index size = dimensions();
  const auto n = static_cast<double>(design_.n);
  resize_interruptibly(scores_, design_.n * size);
  resize_interruptibly(points_, (design_.last - design_.first + 1) * size);
  covariance_.assign(roots_.empty() ? triangle(size) : 0, Lanes(0.0));
  draw(rows);
  if (roots_.empty()) {
    if (design_.block_length > 0) estimate_from_blocks();
    for (Lanes& entry : covariance_) entry *= n / static_cast<double>(design_.estimation_rows);
    factorise(covariance_.data(), size);
  }

  std::vector<Lanes> means(size, Lanes(0.0));
  for (Index i = 0; i < design_.n; ++i) {
    poll(i);
    for (Index a = 0; a < size; ++a) means[a] += scores_[i * size + a];
  }
  for (Lanes& total : means) total /= n;
  std::vector<Lanes> sums(size, Lanes(0.0));
  for (Index k = 1; k <= design_.last; ++k) {
    poll(k);
    for (Index a = 0; a < size; ++a) sums[a] += scores_[(k - 1) * size + a] - means[a];
    if (k >= design_.first) weigh(sums.data(), &points_[(k - design_.first) * size]);
  }
  return points_;
}

}  // namespace breakstat
