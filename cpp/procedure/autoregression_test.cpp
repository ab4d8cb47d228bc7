#include "procedure/autoregression_test.hpp"

#include <numeric>

#include "noise/long_run_variance.hpp"
#include "noise/regression.hpp"
#include "noise/steps.hpp"
#include "resample/loop.hpp"
#include "statistic/pair_scores.hpp"
#include "statistic/score_functional.hpp"

namespace breakstat {
namespace {

using Eigen::MatrixXd;
using Options = AutoregressionOptions;
using Points = Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

// Below this share of a channel's variance, residuals are mostly the rounding of the fit.
constexpr double kLeastInnovation = 1e-14;
constexpr double kTolerance = 1e-9;

Values zeros(Index count) {
  return tabulate(count, [](Index /*t*/) { return 0.0; });
}

// A matrix that is filled row by row, with room for Ctrl-C while its memory is first touched.
template <class Matrix, class FillRow>
Matrix tabulate_rows(Index rows, Index columns, const FillRow& fill) {
  Matrix matrix(rows, columns);
  advise_huge_pages(matrix.data(), matrix.size() * sizeof(double));
  for (Index i = 0; i < rows; ++i) {
    if (i % kLongSeries == 0) poll_interrupt();
    fill(i, matrix.row(i));
  }
  return matrix;
}

bool is_exact(View<double> residuals) { return autocovariance(residuals, 0) <= kLeastInnovation; }

struct Channel {
  Values values;
  Values residuals;  // Of the fit without a change at first, and then of the fit in regimes.
  Points sums;       // S_k / sqrt(n) for each k of the window.
};

class Analysis {
 public:
  Analysis(const Panel& panel, Index j, const Options& options)
      : options_(options), n_(panel.length - options.order) {
    for (Index c = 0; c < panel.channels; ++c) {
      poll_interrupt();
      Channel channel{standardise(panel.series(j, c)).values, zeros(n_), {}};
      regression(channel).fit(0, n_, channel.residuals);
      // A constant or perfectly predictable channel shows no change, and drops out.
      if (is_exact(channel.residuals)) channel.residuals.assign(n_, 0.0);
      const MatrixXd terms = scores(channel, n_);
      const double scale = 1 / sqrt(static_cast<double>(n_));
      Eigen::RowVectorXd sum = terms.topRows(options.first - 1).colwise().sum();
      channel.sums = tabulate_rows<Points>(options.weights.size(), lags(), [&](Index k, auto row) {
        row = scale * (sum += terms.row(options.first - 1 + k));
      });
      channels_.push_back(std::move(channel));
    }
  }

  const std::vector<Channel>& channels() const { return channels_; }
  Index rows() const { return n_; }
  Index estimation_rows() const { return options_.baseline > 0 ? options_.baseline : n_; }

  // Fits the baseline, or else each regime of the preliminary estimate (2.25) or (2.26). Returns a
  // channel that gives the baseline nothing to estimate from, or -1.
  Index fit_regimes() {
    if (options_.baseline == 0) {
      const auto [start, end] = locate(whiten([&](const Channel& channel) -> MatrixXd {
        if (options_.long_run) return long_run_covariance(scores(channel, n_));
        return lag_moments(channel, 0, n_) * autocovariance(channel.residuals, 0);
      }));
      // A regime that is too short for a fit of its own joins its neighbour.
      const Index shortest = 3 * options_.order + 1;
      for (const Index cut : {start, end}) {
        const Index previous = cuts_.empty() ? 0 : cuts_.back();
        if (cut >= previous + shortest && cut <= n_ - shortest) cuts_.push_back(cut);
      }
    }
    for (Index c = 0; c < length_of(channels_); ++c) {
      Channel& channel = channels_[c];
      if (is_exact(channel.residuals)) continue;
      Values residuals = zeros(estimation_rows());
      for_each_segment(cuts_, estimation_rows(),
                       [&](Index from, Index to) { regression(channel).fit(from, to, residuals); });
      if (!is_exact(residuals)) {
        channel.residuals = std::move(residuals);
      } else if (options_.baseline > 0) {
        return c;
      }
    }
    return -1;
  }

  // C-hat or S-hat of section 2.1.5.
  MatrixXd covariance(const Channel& channel) const {
    if (options_.long_run) return long_run_covariance(scores(channel, estimation_rows()));
    MatrixXd moments = MatrixXd::Zero(lags(), lags());
    for_each_segment(cuts_, estimation_rows(), [&](Index from, Index to) {
      moments += lag_moments(channel, from, to) * weight_of_regime(from, to);
    });
    return moments * autocovariance(View<double>(channel.residuals).first(estimation_rows()), 0);
  }

  template <class Covariance>
  Points whiten(const Covariance& covariance_of) const {
    std::vector<MatrixXd> roots;
    for (const Channel& channel : channels_) {
      poll_interrupt();
      roots.push_back(inverse_root(covariance_of(channel)));
    }
    const Index count = length_of(channels_);
    return tabulate_rows<Points>(options_.weights.size(), count * lags(), [&](Index k, auto row) {
      if (k % 64 == 63 && count * lags() * lags() > 1024) poll_interrupt();
      for (Index c = 0; c < count; ++c) {
        row.segment(c * lags(), lags()) = channels_[c].sums.row(k).lazyProduct(roots[c]);
      }
    });
  }

  // The rows at which the change starts and, for an epidemic, ends: section 2.2.4.
  std::pair<Index, Index> locate(const Points& points) const {
    if (!options_.epidemic) {
      return {options_.first + first_largest(path(points, -1), kTolerance), -1};
    }
    const auto pair = Diameter().find({points.data(), points.size()}, points.cols());
    return {options_.first + pair.first, options_.first + pair.second};
  }

  // Over the window: the weighted squared norm, or the squared distance from the epidemic's end.
  Values path(const Points& points, Index end) const {
    return tabulate(points.rows(), [&](Index k) {
      return end < 0 ? square(options_.weights[k]) * points.row(k).squaredNorm()
                     : (points.row(k) - points.row(end - options_.first)).squaredNorm();
    });
  }

  MatrixXd scores(const Channel& channel, Index rows) const {
    const Regression past = regression(channel);
    return tabulate_rows<MatrixXd>(rows, lags(), [&](Index i, auto row) {
      for (Index a = 0; a < lags(); ++a) row[a] = past.lagged(a + 1)[i] * channel.residuals[i];
    });
  }

  PairTables pair_tables() const {
    PairTables tables{{}, lags()};
    for (const Channel& channel : channels_) {
      Values& table = tables.channels.emplace_back();
      reserve_long(table, estimation_rows() * (lags() + 1));
      for (Index i = 0; i < estimation_rows(); ++i) {
        if (i % kLongSeries == 0) poll_interrupt();
        table.push_back(channel.residuals[i]);
        for (Index lag = 1; lag <= lags(); ++lag) {
          table.push_back(regression(channel).lagged(lag)[i]);
        }
      }
    }
    return tables;
  }

 private:
  Index lags() const { return options_.tested_lags; }
  Regression regression(const Channel& channel) const { return {channel.values, options_.order}; }

  MatrixXd lag_moments(const Channel& channel, Index from, Index to) const {
    return regression(channel).products(from, to, lags()).bottomRightCorner(lags(), lags()) /
           static_cast<double>(to - from);
  }

  // The regimes before and after a change count half each, whatever their lengths, and so do those
  // inside and outside an epidemic.
  double weight_of_regime(Index from, Index to) const {
    if (cuts_.empty()) return 1;
    if (cuts_.size() == 1 || from == cuts_[0]) return 0.5;
    return 0.5 * static_cast<double>(to - from) / static_cast<double>(n_ - cuts_[1] + cuts_[0]);
  }

  const Options& options_;
  Index n_;
  std::vector<Channel> channels_;
  Indices cuts_;
};

// Each channel's own part of the statistic, over their sum.
Values channel_shares(const Points& points, const Options& options, Index n, Index start,
                      Index end) {
  const Index lags = options.tested_lags;
  Values shares;
  for (Index column = 0; column < points.cols(); column += lags) {
    const auto own = tabulate_rows<Points>(
        points.rows(), lags, [&](Index k, auto row) { row = points.row(k).segment(column, lags); });
    Eigen::RowVectorXd peak = own.row(start - options.first);
    if (options.epidemic) peak -= own.row(end - options.first);
    ScoreFunctional<double> functional(options.weights, n, options.epidemic, true);
    shares.push_back(options.sum ? functional({own.data(), own.size()}, lags) : peak.squaredNorm());
  }
  const double total = std::accumulate(shares.begin(), shares.end(), 0.0);
  for (double& share : shares) share /= larger(total, 1e-300);
  return shares;
}

// The mean of the automatic lengths for all series of scores.
Index choose_block_length(const Analysis& analysis) {
  Index total = 0;
  Index count = 0;
  for (const Channel& channel : analysis.channels()) {
    const MatrixXd scores = analysis.scores(channel, analysis.estimation_rows());
    for (Index a = 0; a < scores.cols(); ++a, ++count) {
      total += automatic_block_length(standardise({scores.col(a).data(), scores.rows()}).values);
    }
  }
  return (total + count / 2) / count;
}

// Section 3.2.
Calibration pair_bootstrap(const Analysis& analysis, const Options& options, const Method& method,
                           double observed, const Job& job) {
  const Values rows =
      tabulate(analysis.estimation_rows(), [](Index i) { return static_cast<double>(i); });
  const PairTables tables = analysis.pair_tables();
  const Index block_length = method.uses_blocks() ? method.length : 1;
  const PairDesign design{analysis.rows(), options.first,
                          options.first + options.weights.size() - 1, analysis.estimation_rows(),
                          options.long_run ? block_length : 0};
  const auto statistic = [scores = PairScores(tables, design),
                          functional =
                              ScoreFunctional<Lanes>(options.weights, design.n, options.epidemic,
                                                     options.sum)](View<Lanes> drawn) mutable {
    return functional(scores(drawn), scores.dimensions());
  };
  return calibrate(*make_resampler(method, rows, design.n), statistic,
                   {observed, kTolerance, square(mean(options.weights))}, job);
}

AutoregressionOutcome test_series(const Panel& panel, Index j, const Options& options,
                                  const Job& job) {
  AutoregressionOutcome outcome;
  outcome.shares.resize(panel.channels);
  Analysis analysis(panel, j, options);
  outcome.faulty_channel = analysis.fit_regimes();
  if (outcome.faulty_channel >= 0) return outcome;

  const Index n = analysis.rows();
  const Points points =
      analysis.whiten([&](const Channel& channel) { return analysis.covariance(channel); });
  const auto [start, end] = analysis.locate(points);
  outcome.statistic = ScoreFunctional<double>(options.weights, n, options.epidemic, options.sum)(
      {points.data(), points.size()}, points.cols());
  outcome.location = options.order + start;
  outcome.end = options.epidemic ? options.order + end : -1;
  outcome.shares = channel_shares(points, options, n, start, end);
  const Values path = analysis.path(points, end);
  outcome.path = undefined_path(panel.length);
  std::copy(path.begin(), path.end(), &outcome.path[options.order + options.first]);
  for (const Channel& channel : analysis.channels()) {
    outcome.drift = std::max(outcome.drift, diagnose_drift(channel.values, {}));
  }

  Method method = options.method;
  if (method.uses_blocks() && method.length < 0) method.length = choose_block_length(analysis);
  outcome.tuning = method.tuning();
  if (job.resamples > 0) {
    outcome.record(pair_bootstrap(analysis, options, method, outcome.statistic, job));
  }
  outcome.keep_details(job.details);
  return outcome;
}

}  // namespace

std::vector<AutoregressionOutcome> autoregression_test(const Panel& panel, const Options& options,
                                                       const Run& run) {
  return for_each_series(
      run, [&](Index j, const Job& job) { return test_series(panel, j, options, job); });
}

Indices choose_orders(const Panel& panel, const Index& highest, const Run& run) {
  return for_each_series(run, [&](Index j, const Job& /*job*/) {
    const auto rows = static_cast<double>(panel.length - highest);
    Values criterion(highest + 1);
    for (Index c = 0; c < panel.channels; ++c) {
      poll_interrupt();
      const Values channel = standardise(panel.series(j, c)).values;
      const Values sums = Regression(channel, highest).residual_sums();
      for (Index p = 1; p <= highest; ++p) {
        criterion[p] += rows * std::log(larger(sums[p] / rows, 1e-12)) + 2 * static_cast<double>(p);
      }
    }
    return static_cast<Index>(std::min_element(criterion.begin() + 1, criterion.end()) -
                              criterion.begin());
  });
}

}  // namespace breakstat
