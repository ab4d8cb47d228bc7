#include "model/dynamics.hpp"

#include "model/standardise.hpp"
#include "noise/long_run_covariance.hpp"
#include "noise/long_run_variance.hpp"

namespace breakstat {
namespace {

// Below this share of a channel's variance, residuals are mostly the rounding of the fit.
constexpr double kLeastInnovation = 1e-14;

bool is_exact(View<double> residuals) { return autocovariance(residuals, 0) <= kLeastInnovation; }

}  // namespace

Dynamics::Dynamics(const Panel& panel, Index j, const Settings& settings)
    : settings_(settings),
      n_(panel.length - settings.order),
      row_numbers_(tabulate(estimation_rows(), [](Index i) { return static_cast<double>(i); })) {
  for (Index c = 0; c < panel.channels; ++c) {
    poll_interrupt();
    Channel channel{standardise(panel.series(j, c)).values, zeros(n_), {}};
    regression(channel).fit(0, n_, channel.residuals);
    // A constant or perfectly predictable channel shows no change, and drops out.
    if (is_exact(channel.residuals)) channel.residuals.assign(n_, 0.0);
    const Matrix terms = scores(channel, n_);
    const double scale = 1 / sqrt(static_cast<double>(n_));
    Eigen::RowVectorXd sum = terms.topRows(settings.first - 1).colwise().sum();
    channel.sums = tabulate_rows<Points>(
        settings.last - settings.first + 1, lags(),
        [&](Index k, auto row) { row = scale * (sum += terms.row(settings.first - 1 + k)); });
    channels_.push_back(std::move(channel));
  }
}

Index Dynamics::fit_regimes(View<Index> changes) {
  // A regime with fewer than three rows for each coefficient joins its neighbour.
  const Index shortest = 3 * settings_.order + 1;
  for (const Index cut : changes) {
    const Index previous = cuts_.empty() ? 0 : cuts_.back();
    if (cut >= previous + shortest && cut <= n_ - shortest) cuts_.push_back(cut);
  }
  for (Index c = 0; c < channels(); ++c) {
    Channel& channel = channels_[c];
    if (is_exact(channel.residuals)) continue;
    Values residuals = zeros(estimation_rows());
    for_each_segment(cuts_, estimation_rows(),
                     [&](Index from, Index to) { regression(channel).fit(from, to, residuals); });
    if (!is_exact(residuals)) {
      channel.residuals = std::move(residuals);
    } else if (settings_.baseline > 0) {
      return c;
    }
  }
  return -1;
}

Matrix Dynamics::scores(const Channel& channel, Index rows) const {
  const Regression past = regression(channel);
  return tabulate_rows<Matrix>(rows, lags(), [&](Index i, auto row) {
    for (Index a = 0; a < lags(); ++a) row[a] = past.lagged(a + 1)[i] * channel.residuals[i];
  });
}

// The regimes before and after a change count half each, whatever their lengths, and so do those
// inside and outside an epidemic.
double Dynamics::weight_of_regime(Index from, Index to) const {
  if (cuts_.empty()) return 1;
  if (cuts_.size() == 1 || from == cuts_[0]) return 0.5;
  return 0.5 * static_cast<double>(to - from) / static_cast<double>(n_ - cuts_[1] + cuts_[0]);
}

// C-hat or S-hat of section 2.1.5.
Matrix Dynamics::covariance(const Channel& channel) const {
  if (settings_.long_run) return long_run_covariance(scores(channel, estimation_rows()));
  Matrix moments = Matrix::Zero(lags(), lags());
  for_each_segment(cuts_, estimation_rows(), [&](Index from, Index to) {
    moments += regression(channel).products(from, to, lags()).bottomRightCorner(lags(), lags()) *
               (weight_of_regime(from, to) / static_cast<double>(to - from));
  });
  return moments * autocovariance(View<double>(channel.residuals).first(estimation_rows()), 0);
}

Points Dynamics::whitened_sums() const {
  std::vector<Matrix> roots;
  for (const Channel& channel : channels_) {
    poll_interrupt();
    roots.push_back(inverse_root(covariance(channel)));
  }
  return tabulate_rows<Points>(
      channels_[0].sums.rows(), channels() * lags(), [&](Index k, auto row) {
        if (k % 64 == 63 && channels() * lags() * lags() > 1024) poll_interrupt();
        for (Index c = 0; c < channels(); ++c) {
          row.segment(c * lags(), lags()) = channels_[c].sums.row(k).lazyProduct(roots[c]);
        }
      });
}

PairTables Dynamics::pair_tables() const {
  PairTables tables{{}, lags()};
  for (const Channel& channel : channels_) {
    Values& table = tables.channels.emplace_back();
    reserve_long(table, estimation_rows() * (lags() + 1));
    for (Index i = 0; i < estimation_rows(); ++i) {
      if (i % kLongSeries == 0) poll_interrupt();
      table.push_back(channel.residuals[i]);
      for (Index lag = 1; lag <= lags(); ++lag) table.push_back(regression(channel).lagged(lag)[i]);
    }
  }
  return tables;
}

// The mean of the automatic lengths for all series of scores.
Index Dynamics::choose_block_length() const {
  Index total = 0;
  for (const Channel& channel : channels_) {
    const Matrix terms = scores(channel, estimation_rows());
    for (Index a = 0; a < lags(); ++a) {
      total += automatic_block_length(standardise({terms.col(a).data(), terms.rows()}).values);
    }
  }
  const Index count = channels() * lags();
  return (total + count / 2) / count;
}

Index choose_regression_order(const Panel& panel, Index j, Index highest) {
  constexpr double kPerfectFit = 1e-12;  // Below this, rounding would choose the order.
  const auto rows = static_cast<double>(panel.length - highest);
  Values criterion(highest + 1);
  for (Index c = 0; c < panel.channels; ++c) {
    poll_interrupt();
    const Values channel = standardise(panel.series(j, c)).values;
    const Values sums = Regression(channel, highest).residual_sums();
    for (Index p = 1; p <= highest; ++p) {
      criterion[p] +=
          rows * std::log(larger(sums[p] / rows, kPerfectFit)) + 2 * static_cast<double>(p);
    }
  }
  return std::min_element(criterion.begin() + 1, criterion.end()) - criterion.begin();
}

}  // namespace breakstat
