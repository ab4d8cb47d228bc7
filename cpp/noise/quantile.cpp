#include "noise/quantile.hpp"

#include <array>
#include <cmath>

namespace breakstat {
namespace {

// Moves the values that pass the test to the front, and counts them. It has no branch to
// mispredict.
template <class Test>
Index partition(Span<double> values, Test passes) {
  Index count = 0;
  for (double& place : values) {
    const double value = std::exchange(place, values[count]);
    values[count] = value;
    count += passes(value) ? 1 : 0;
  }
  return count;
}

// A value a little beyond the rank as seen from the nearer end, so that few are left to search:
// after Floyd and Rivest (1975).
double choose_pivot(View<double> values, Index rank) {
  constexpr Index kMostSampled = 255;
  const Index count = std::min(values.size() / 16, kMostSampled) / 4 * 4 + 3;
  std::array<double, kMostSampled> sample;
  for (Index i = 0; i < count; ++i) sample[i] = values[(2 * i + 1) * values.size() / (2 * count)];
  const Index inwards = (count / 32 + 1) * (2 * rank < values.size() ? 1 : -1);
  return order_statistic({sample.data(), count},
                         std::clamp<Index>(rank * count / values.size() + inwards, 0, count - 1));
}

}  // namespace

double order_statistic(Span<double> values, Index rank) {
  constexpr Index kFew = 12;
  constexpr int kMostRounds = 16;  // Only an unlucky order of the values takes more.
  for (int round = 0; round < kMostRounds && values.size() > kFew; ++round) {
    poll_interrupt_after(values.size());
    const double pivot = choose_pivot(values, rank);
    Index below = partition(values, [pivot](double value) { return value < pivot; });
    if (rank < below) {
      values = values.first(below);
      continue;
    }
    if (below == 0) {  // The pivot is the least value, perhaps with many ties.
      below = partition(values, [pivot](double value) { return value == pivot; });
      if (rank < below) return pivot;
    }
    values = values.slice(below, values.size());
    rank -= below;
  }
  std::nth_element(values.begin(), values.begin() + rank, values.end());
  return values[rank];
}

double smallest_move(View<double> x, double above) {
  double least = HUGE_VAL;
  for (Index t = 1; t < x.size(); ++t) {
    const double move = std::abs(x[t] - x[t - 1]);
    least = std::min(least, move > above ? move : HUGE_VAL);
  }
  return least;
}

double median(Values values) {
  const Index middle = length_of(values) / 2;
  const double upper = order_statistic(values, middle);
  if (values.size() % 2 == 1) return upper;
  const double lower = *std::max_element(values.begin(), values.begin() + middle);
  return lower + half_difference(upper, lower);
}

}  // namespace breakstat
