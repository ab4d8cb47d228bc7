#include "simulate/estimates.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace breakstat {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

Values without_unknown(Values values) {
  values.erase(std::remove_if(values.begin(), values.end(), [](double x) { return std::isnan(x); }),
               values.end());
  return values;
}

double at_rank(Values& values, double rank) {
  const auto place =
      values.begin() + std::clamp<Index>(static_cast<Index>(rank), 0, length_of(values) - 1);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// A p-value, and the negative of its statistic.
using Rank = std::pair<double, double>;

std::vector<Rank> sorted_ranks(const Rejections& sample) {
  const auto& [pvalues, statistics] = sample;
  std::vector<Rank> ranks;
  for (Index j = 0; j < length_of(pvalues.empty() ? statistics : pvalues); ++j) {
    const double statistic = statistics.empty() ? 0 : statistics[j];
    if (std::isnan(pvalues.empty() ? statistic : pvalues[j])) continue;
    ranks.emplace_back(pvalues.empty() ? 0 : pvalues[j], std::isnan(statistic) ? 0 : -statistic);
  }
  std::sort(ranks.begin(), ranks.end());
  return ranks;
}

std::pair<Values, Values> curve_of(View<Rank> null, View<Rank> found, double most) {
  if (null.empty() || found.empty()) return {};
  std::vector<Rank> cutoffs(null.size() + found.size());
  std::merge(null.begin(), null.end(), found.begin(), found.end(), cutoffs.begin());
  cutoffs.erase(std::unique(cutoffs.begin(), cutoffs.end()), cutoffs.end());
  const auto shares_of = [&](View<Rank> sample) {
    Values shares{0};
    Index count = 0;
    for (const Rank& cutoff : cutoffs) {
      if (cutoff.first > most) break;
      while (count < sample.size() && sample[count] <= cutoff) ++count;
      shares.push_back(static_cast<double>(count) / static_cast<double>(sample.size()));
    }
    return shares;
  };
  return {shares_of(null), shares_of(found)};
}

}  // namespace

WithError mean_with_error(Values values) {
  values = without_unknown(std::move(values));
  if (values.empty()) return {kUnknown, kUnknown};
  const auto n = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / n;
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return {mean, n > 1 ? std::sqrt(squares) / n : kUnknown};
}

// The error is half the distance between the ranks one standard error off the middle.
WithError median_with_error(Values values) {
  values = without_unknown(std::move(values));
  if (values.empty()) return {kUnknown, kUnknown};
  const auto n = static_cast<double>(values.size());
  const auto off_middle = [&](double errors) {
    return at_rank(values, std::ceil((n + errors * std::sqrt(n)) / 2) - 1);
  };
  return {off_middle(0), n > 1 ? (off_middle(1) - off_middle(-1)) / 2 : kUnknown};
}

// The critical value is an estimate too, and comes from the same repetitions.
WithError pooled_rate(const Values& pvalues, const Values& pool, double alpha) {
  Values known;
  Values draws;
  for (Index j = 0; j < length_of(pvalues); ++j) {
    if (std::isnan(pvalues[j])) continue;
    known.push_back(pvalues[j]);
    draws.push_back(std::isnan(pool[j]) ? -HUGE_VAL : pool[j]);
  }
  if (known.empty()) return {kUnknown, kUnknown};
  const auto n = static_cast<double>(known.size());
  const auto share = [&](const auto& counts) {
    return static_cast<double>(std::count_if(known.begin(), known.end(), counts)) / n;
  };
  // A resample past the critical value raises it, and so costs this many rejections.
  const double reach =
      std::min({std::max(3 * std::sqrt(alpha * (1 - alpha) / n), alpha / 5), alpha, 1 - alpha});
  const double slope = share([=](double p) { return std::abs(p - alpha) <= reach; }) / (2 * reach);
  Values influence = draws;
  const double critical = at_rank(influence, (n - 1) * (1 - alpha));
  for (Index j = 0; j < length_of(known); ++j)
    influence[j] = (known[j] <= alpha ? 1 : 0) - (draws[j] > critical ? slope : 0);
  return {share([=](double p) { return p <= alpha; }),
          mean_with_error(std::move(influence)).second};
}

std::pair<Values, Values> power_curve(const Rejections& null, const Rejections& found,
                                      double most) {
  return curve_of(sorted_ranks(null), sorted_ranks(found), most);
}

WithError size_corrected_power(const Rejections& null, const Rejections& found, double alpha,
                               double most, bool in_two_pools) {
  const std::vector<Rank> of_null = sorted_ranks(null);
  const std::vector<Rank> of_found = sorted_ranks(found);
  const auto curve = curve_of(of_null, of_found, most);
  if (curve.first.empty()) return {kUnknown, kUnknown};
  // Interpolating randomises between two cutoffs, so the size is alpha whatever ties are left.
  const auto power_at = [&curve](double size) {
    const auto& [sizes, powers] = curve;
    size = std::clamp(size, 0.0, 1.0);
    if (size >= sizes.back()) return size == sizes.back() ? powers.back() : kUnknown;
    const Index j = std::upper_bound(sizes.begin(), sizes.end(), size) - sizes.begin() - 1;
    return powers[j] + (powers[j + 1] - powers[j]) * (size - sizes[j]) / (sizes[j + 1] - sizes[j]);
  };
  // The cutoff is an estimate too, and its error counts. So do those of both pools.
  const double one_null = 1 / static_cast<double>(of_null.size());
  const double one_found = 1 / static_cast<double>(of_found.size());
  const double margin =
      std::sqrt(alpha * (1 - alpha) * (one_null + (in_two_pools ? one_null + one_found : 0)));
  const double power = power_at(alpha);
  const double of_cutoff = (power_at(alpha + margin) - power_at(alpha - margin)) / 2;
  return {power, std::sqrt(power * (1 - power) * one_found + of_cutoff * of_cutoff)};
}

}  // namespace breakstat
