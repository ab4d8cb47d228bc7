#include "null/misfit.hpp"

#include "model/steps.hpp"
#include "noise/quantile.hpp"

namespace breakstat {
namespace {

// Whether the large moves crowd into a part of the series. Counting them resists heavy tails.
bool has_uneven_spread(View<double> residuals) {
  Values large =
      tabulate(residuals.size() - 1, [=](Index t) { return abs(residuals[t + 1] - residuals[t]); });
  Values sizes = large;
  const double quartile = order_statistic(sizes, 3 * length_of(sizes) / 4);
  for (double& move : large) move = move > quartile * (1 + 1e-6) ? 1 : 0;
  const double share = mean<double>(large);
  const double peak = find_split<double>(View<double>(large), share, 0).peak;
  constexpr double kBeyondChance = 2.2;  // Even noise passes it about once in a thousand times.
  return peak > kBeyondChance * sqrt(static_cast<double>(large.size()) * share * (1 - share));
}

}  // namespace

Misfit diagnose_misfit(const Method& method, Allowance allowance, View<double> scores,
                       View<Index> changes) {
  if (!method.assumes_even_spread()) return Misfit::kNone;

  // The start of a long series tells enough, and a fast scan should not wait for more.
  const View<double> x = scores.first(std::min(scores.size(), kLongSeries));
  const Index inside = std::lower_bound(changes.begin(), changes.end(), x.size()) - changes.begin();
  const Values residuals = remove_steps(x, changes.first(inside));
  const double variance = autocovariance(residuals, 0);
  if (variance <= kVarianceFloor) return Misfit::kNone;
  const double rho = autocovariance(residuals, 1) / variance;

  // At this correlation a test for independent values rejects about 15% of the time.
  constexpr double kHarmfulCorrelation = 0.2;
  constexpr double kStandardErrors = 3;
  const bool is_dependent =
      rho > larger(kHarmfulCorrelation, kStandardErrors / sqrt(static_cast<double>(x.size())));
  if (is_dependent && (method.assumes_independence() || allowance.lags == 0))
    return Misfit::kDependent;

  // A lag window that leaves out more of the long-run variance makes a limit reject over 12%.
  constexpr double kMostLeftOut = 0.15;
  if (is_dependent && std::pow(rho, allowance.lags) > kMostLeftOut) return Misfit::kPersistent;

  // With fewer independent values than this, the papers' methods reject over 12% of the time.
  constexpr double kFewestEffective = 25;
  const double effective = static_cast<double>(scores.size()) * (1 - rho) / (1 + rho);
  const bool copes = allowance.long_memory || method.fits_autoregression();
  if (is_dependent && !copes && effective < kFewestEffective) return Misfit::kPersistent;
  return !allowance.uneven_spread && has_uneven_spread(residuals) ? Misfit::kUneven : Misfit::kNone;
}

}  // namespace breakstat
