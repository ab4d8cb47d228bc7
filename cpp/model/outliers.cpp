#include "model/outliers.hpp"

#include "noise/quantile.hpp"
#include "runtime/lanes.hpp"

namespace breakstat {
namespace {

// More values than one in twenty are no outliers, but a part of the noise.
constexpr Index kValuesPerOutlier = 20;

double median_of_five(const double* x) {
  const double low = larger(smaller(x[0], x[1]), smaller(x[2], x[3]));
  const double high = smaller(larger(x[0], x[1]), larger(x[2], x[3]));
  return larger(smaller(low, high), smaller(larger(low, high), x[4]));
}

// Of x[t - reach ... t + reach]. Next to an end the window moves inwards.
double running_median(View<double> x, Index t, Index reach) {
  const Index width = std::min(2 * reach + 1, x.size());
  const double* const window = &x[std::clamp<Index>(t - reach, 0, x.size() - width)];
  return width == 5 ? median_of_five(window) : median({window, window + width});
}

// Each value's distance from the median around it, halved.
Values distances_from_median(View<double> x, Index reach) {
  const auto distance = [=](Index t) {
    return abs(half_difference(x[t], running_median(x, t, reach)));
  };
  Values distances;
  reserve_long(distances, x.size());
  if (reach == 2) {  // The usual case, free of branches.
    extend(distances, 2, distance);
    extend(distances, x.size() - 2,
           [x](Index t) { return abs(half_difference(x[t], median_of_five(&x[t - 2]))); });
  }
  extend(distances, x.size(), distance);
  return distances;
}

// The distance beyond which a value is a spike.
double spike_bound(View<double> x, Values distances) {
  Values moves =
      tabulate(x.size() - 1, [x](Index t) { return abs(half_difference(x[t + 1], x[t])); });
  // Those of size 0 say nothing about the scale of counts.
  moves.erase(std::remove(moves.begin(), moves.end(), 0.0), moves.end());
  if (moves.empty()) return HUGE_VAL;
  constexpr double kGross = 5;    // Deviations, which one normal value in a million reaches.
  constexpr double kApart = 1.9;  // Just below 2, at which counts would tie.
  const double common =
      order_statistic(distances, x.size() - 1 - std::max<Index>(x.size() / kValuesPerOutlier, 1));
  return larger(kGross * kQuartileToDeviation / sqrt(2.0) * median(std::move(moves)),
                kApart * common);
}

// Spikes that fall together by chance would be all that is left of them, and look like a segment.
// So the median reaches far enough that they next to never fill half of its window.
Index reach_for_spikes(Index count, Index n) {
  constexpr double kRare = 0.01;
  const double share = static_cast<double>(count) / static_cast<double>(n);
  Index reach = 2;
  // n C(2 reach, reach) share^(reach + 1) clusters are expected.
  for (double expected = 6 * static_cast<double>(n) * std::pow(share, 3); expected > kRare;
       ++reach) {
    expected *= share * static_cast<double>(4 * reach + 2) / static_cast<double>(reach + 1);
  }
  return reach;
}

// The locations of the few moves that are far larger than usual.
Indices find_leaps(View<double> x) {
  constexpr double kFar = 7;  // Median moves, which are about five deviations of one.
  const Index count = x.size() - 1;
  Values moves = tabulate(count, [x](Index t) { return abs(x[t + 1] - x[t]); });
  const double usual = order_statistic(moves, count / 2);
  const double common =
      order_statistic(moves, std::max<Index>(count - 3 - count / kValuesPerOutlier, 0));
  const double bound = larger(kFar * usual, common) * (1 + 1e-6);
  Indices leaps;
  for (Index k = 1; k <= count; ++k) {
    if (abs(x[k] - x[k - 1]) > bound) leaps.push_back(k);
  }
  return leaps;
}

}  // namespace

Values remove_spikes(View<double> x) {
  Values cleaned = copy_of(x);
  if (x.size() < 5) return cleaned;
  Values distances = distances_from_median(x, 2);
  const double bound = spike_bound(x, distances);
  const Index count =
      std::count_if(distances.begin(), distances.end(), [bound](double d) { return d > bound; });
  const Index reach = reach_for_spikes(count, x.size());
  if (reach > 2) distances = distances_from_median(x, reach);
  for (Index t = 0; t < x.size(); ++t) {
    // The median of five would turn a shock and its decay into a plateau.
    if (distances[t] > bound) cleaned[t] = running_median(x, t, std::max<Index>(reach, 5));
  }
  return cleaned;
}

Standardised remove_spikes(View<double> x, const Background& background) {
  if (background.empty()) return standardise(remove_spikes(x));
  // Spikes and steps would distort the fit, and then pass that on. So it gets a new level at each.
  Standardised given = standardise(x);
  Values& data = given.values;
  Values left = background.adjust(data, {}).values;
  for (int pass = 0; pass < 2; ++pass) {
    const Indices leaps = find_leaps(left);
    if (leaps.empty()) break;
    left = background.adjust(data, leaps).values;
  }
  const Values cleaned = remove_spikes(left);
  for (Index t = 0; t < x.size(); ++t) data[t] += cleaned[t] - left[t];
  Standardised result = standardise(data);
  result.centre = given.centre + given.unit * result.centre;
  result.unit *= given.unit;
  return result;
}

Values winsorise(View<double> x) {
  Values values = copy_of(x);
  const Index outside = std::max<Index>(x.size() / kValuesPerOutlier, 1);
  // Where the bulk reaches into both outer thirds of the range, nothing can lie beyond the bounds.
  const auto [least, most] = value_range(x);
  const auto count = [x](auto test) {
    return sum_along(0, x.size(), [=](Index t) { return test(x[t]) ? 1.0 : 0.0; });
  };
  const double third = most / 3 - least / 3;
  if (smaller(count([bar = least + third](double value) { return value < bar; }),
              count([bar = most - third](double value) { return value > bar; })) >
      static_cast<double>(outside))
    return values;
  const double low = order_statistic(values, outside);
  const double high = order_statistic(values, x.size() - 1 - outside);
  // The bulk's own width on both sides reaches five deviations of normal noise.
  const double margin = low < high ? high - low : HUGE_VAL;
  return tabulate(x.size(), [=](Index t) { return std::clamp(x[t], low - margin, high + margin); });
}

}  // namespace breakstat
