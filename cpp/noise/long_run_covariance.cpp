#include "noise/long_run_covariance.hpp"

#include "noise/autocovariance.hpp"
#include "noise/flat_top.hpp"

namespace breakstat {

Matrix long_run_covariance(Matrix series) {
  series.rowwise() -= series.colwise().mean().eval();
  const Index rows = series.rows();
  const Index columns = series.cols();
  const auto n = static_cast<double>(rows);
  const auto covariance = [&](Index a, Index b, Index lag) {
    if (rows > kLongSeries || a == b) poll_interrupt();
    return lag >= rows ? 0 : dot(&series(0, a), &series(lag, b), rows - lag) / n;
  };
  const auto gamma = [&](Index lag) -> Matrix {
    return Matrix::NullaryExpr(columns, columns,
                               [&](Index a, Index b) { return covariance(a, b, lag); });
  };

  const Matrix variance = gamma(0);
  Index reach = 1;
  for (Index a = 0; a < columns; ++a) {
    for (Index b = 0; b < columns; ++b) {
      const double scale = larger(sqrt(variance(a, a) * variance(b, b)), 1e-200);
      const auto correlation = [&](Index lag) { return covariance(a, b, lag) / scale; };
      reach =
          std::max(reach, FlatTopRule().reach(correlation, rows, 1, static_cast<Index>(sqrt(n))));
    }
  }
  Matrix estimate = variance;
  for (Index lag = 1; lag < 2 * reach; ++lag) {
    const Matrix term = gamma(lag);
    estimate += flat_top(0.5 * static_cast<double>(lag) / static_cast<double>(reach)) *
                (term + term.transpose());
  }

  // The repair: in no direction may the estimate fall below 1 / log n of the variance.
  const Matrix whitening = inverse_root(variance);
  const Matrix repaired = map_eigenvalues(
      sandwich(whitening, estimate),
      [&](double value, double /*largest*/) { return larger(value, 1 / std::log(n)); });
  return sandwich(variance.lazyProduct(whitening), repaired);
}

}  // namespace breakstat
