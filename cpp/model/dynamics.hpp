// The model of Muhsal (2013), chapter 2: each channel follows an autoregression on its own past.
// Its scores are each residual times the tested lags. Row k of the regression ends at location
// order + k.
#pragma once

#include "model/model.hpp"
#include "model/regression.hpp"

namespace breakstat {

using Points = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// A matrix that is filled row by row, with room for Ctrl-C while its memory is first touched.
template <class Table, class FillRow>
Table tabulate_rows(Index rows, Index columns, const FillRow& fill) {
  Table table(rows, columns);
  advise_huge_pages(table.data(), table.size() * sizeof(double));
  for (Index i = 0; i < rows; ++i) {
    if (i % kLongSeries == 0) poll_interrupt();
    fill(i, table.row(i));
  }
  return table;
}

// For each channel a table whose rows hold a residual and then the tested lags that go with it.
struct PairTables {
  std::vector<Values> channels;
  Index lags = 0;
};

class Dynamics final : public Model {
 public:
  struct Settings {
    Index order = 1;
    Indices tested_lags;
    Index first = 1;  // The search window.
    Index last = 1;
    Index baseline = 0;     // The rows that the covariance comes from, or 0 for all.
    bool long_run = false;  // S-hat, and not C-hat.
  };

  // Fits series j without a change.
  Dynamics(const Panel& panel, Index j, const Settings& settings);

  Index rows() const { return n_; }
  Index channels() const { return length_of(channels_); }
  View<double> values(Index channel) const { return channels_[channel].values; }

  // Fits the baseline, or else the regimes between these rows, for the covariance and the
  // resamples. Returns a channel that gives the baseline nothing to estimate from, or -1.
  Index fit_regimes(View<Index> changes);

  // C-hat or S-hat of section 2.1.5 from the latest fit, for the scores of `count` channels
  // together.
  Matrix covariance(Index first_channel, Index count) const;

  // The kurtosis of a value times that of a residual, averaged over the channels that take part. It
  // is 9 for normal noise. About one row in so many carries the variance of the scores.
  double score_kurtosis() const;

  // For each score, its size in the unit of the data.
  Vector units() const;

  // H^(1/2) Z_k / sqrt(n) for each k of the window. The root is given as its blocks on the
  // diagonal, one for each channel or one for all.
  Points whitened_sums(const std::vector<Matrix>& roots) const;

  // Those of the latest fit, in the unit and the places of the data, and NaN elsewhere.
  Values reported_residuals() const;

  PairTables pair_tables() const;

  // The channels stay together, because it is the numbers of the rows that are drawn.
  View<double> pool() const override { return row_numbers_; }
  View<double> residuals() const override { return channels_[0].residuals; }
  Index choose_block_length() const override;

 private:
  struct Channel {
    Values values;
    double unit;
    Values residuals;  // Of the latest fit.
    Points sums;       // Z_k / sqrt(n) without a change, for each k of the window.
  };

  Index lags() const { return length_of(settings_.tested_lags); }
  Index estimation_rows() const { return settings_.baseline > 0 ? settings_.baseline : n_; }
  Regression regression(const Channel& channel) const { return {channel.values, settings_.order}; }
  View<double> tested(const Channel& channel, Index a) const {
    return regression(channel).lagged(settings_.tested_lags[a]);
  }
  Matrix scores(View<Channel> channels, Index rows) const;
  double weight_of_regime(Index from, Index to) const;

  Settings settings_;
  Index n_;
  std::vector<Channel> channels_;
  Indices cuts_;
  Values row_numbers_;
};

// The order from 1 to `highest` that suits the first `length` values of series j best: by AIC or
// BIC, summed over the channels (section 4.2).
Index choose_regression_order(const Panel& panel, Index j, Index length, Index highest,
                              bool by_bic);

}  // namespace breakstat
