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
    Index tested_lags = 1;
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

  // H^(1/2) Z_k / sqrt(n) for each k of the window, with H from the latest fit.
  Points whitened_sums() const;

  PairTables pair_tables() const;

  // The channels stay together, because it is the numbers of the rows that are drawn.
  View<double> pool() const override { return row_numbers_; }
  View<double> residuals() const override { return channels_[0].residuals; }
  Index choose_block_length() const override;

 private:
  struct Channel {
    Values values;
    Values residuals;  // Of the latest fit.
    Points sums;       // Z_k / sqrt(n) without a change, for each k of the window.
  };

  Index lags() const { return settings_.tested_lags; }
  Index estimation_rows() const { return settings_.baseline > 0 ? settings_.baseline : n_; }
  Regression regression(const Channel& channel) const { return {channel.values, settings_.order}; }
  Matrix scores(const Channel& channel, Index rows) const;
  Matrix covariance(const Channel& channel) const;
  double weight_of_regime(Index from, Index to) const;

  Settings settings_;
  Index n_;
  std::vector<Channel> channels_;
  Indices cuts_;
  Values row_numbers_;
};

// For series j the order from 1 to `highest` with the least AIC, summed over the channels.
Index choose_regression_order(const Panel& panel, Index j, Index highest);

}  // namespace breakstat
