// A short series says little about its persistence, so a test under the fitted noise rejects far
// too often. This one averages the tails of the slope over many models of the noise, each weighted
// by its restricted likelihood (Patterson and Thompson 1971).
#include "describe/trend_test.hpp"

#include "model/steps.hpp"
#include "runtime/normal.hpp"

namespace breakstat {
namespace {

constexpr double kRoundingOfFit = 1e-13;  // Of a difference between sums of squares.

// An AR(2) by its reflections, or an ARMA(1, 1).
struct NoiseGuess {
  double first = 0;
  double second = 0;
  double average = 0;
  double prior = 0;
};

// The AR(1), the AR(2) and the ARMA(1, 1) have equal shares. Within them, the prior is Jeffreys's
// for the second parameter. For the first it lies half-way between his and a flat one.
std::vector<NoiseGuess> list_guesses() {
  constexpr Index kFirsts = 24;
  constexpr Index kSeconds = 6;
  const auto point = [](Index i, Index count) {
    return std::cos(kPi * static_cast<double>(2 * i + 1) / static_cast<double>(2 * count));
  };
  std::array<std::vector<NoiseGuess>, 3> families;
  for (Index i = 0; i < kFirsts; ++i) {
    const double a = point(i, kFirsts);
    const double prior = std::pow(1 - a * a, 0.25);
    families[0].push_back({a, 0, 0, prior});
    for (Index j = 0; j < kSeconds; ++j) {
      const double b = point(j, kSeconds);
      families[1].push_back({a, b, 0, prior});
      families[2].push_back({a, 0, b, prior * abs(a + b) / (1 + a * b)});
    }
  }
  std::vector<NoiseGuess> all;
  for (const auto& family : families) {
    const double total = sum_over(0, length_of(family), [&](Index i) { return family[i].prior; });
    for (const NoiseGuess& guess : family) all.emplace_back(guess).prior /= total;
  }
  static_assert(kFirsts % kLanes == 0);
  return all;
}

// For a short stretch: its level, its time and its value, each times the root of its worth.
enum Column : std::uint8_t { kLevel, kTime, kValue };
using Block = std::array<double, 3>;
using Blocks = std::vector<Block>;

// Only slow movements bear on a slope, so the means of short stretches will do. Without
// `times` the values are evenly spaced.
std::vector<Blocks> average_segments(View<double> x, View<double> times, const Sizes& sizes,
                                     View<Index> changes) {
  constexpr Index kBlocks = 128;
  constexpr Index kBlocksForEachChange = 16;
  const Index width = divide_up(x.size(), std::max(kBlocks, kBlocksForEachChange * changes.size()));
  std::vector<Blocks> segments;
  for_each_segment(changes, x.size(), [&](Index from, Index to) {
    const Index count = divide_up(to - from, width);
    segments.push_back(tabulate(count, [&](Index i) {
      const Index start = from + i * (to - from) / count;
      const Index end = from + (i + 1) * (to - from) / count;
      const double root = sqrt(sizes.worth(start, end));
      const auto scaled = [&](View<double> y) {
        return root * (sizes.level(y, start, end) - y[from] / sizes.root(from));
      };
      const double middle = static_cast<double>(start + end - 1 - 2 * from) / 2;
      return Block{root, times.empty() ? root * middle : scaled(times), scaled(x)};
    }));
  });
  return segments;
}

// Generalised least squares with a level for each segment, under one guess in each lane.
struct SlopeFit {
  Lanes times{0.0};  // The sums of products of the time and the values, without the levels.
  Lanes both{0.0};
  Lanes values{0.0};
  Lanes log_determinant{0.0};

  // By the innovations algorithm. The noise starts anew in each segment.
  void add(const Blocks& blocks, Lanes first, Lanes second, Lanes average) {
    poll_interrupt_after(length_of(blocks));
    std::array<Lanes, 3> errors;
    errors.fill(0.0);
    std::array<std::array<Lanes, 3>, 3> products{errors, errors, errors};
    Lanes variance =
        (1 + average * (2 * first + average)) / ((1 - first * first) * (1 - second * second));
    Lanes gain(0.0);
    Lanes determinant(1.0);
    for (Index t = 0; t < length_of(blocks); ++t) {
      const Lanes precision = 1 / variance;
      for (Index a = 0; a < 3; ++a) {
        errors[a] = blocks[t][a] - gain * errors[a];
        if (t > 0) errors[a] -= first * (t > 1 ? 1 - second : Lanes(1.0)) * blocks[t - 1][a];
        if (t > 1) errors[a] -= second * blocks[t - 2][a];
        for (Index b = 0; b <= a; ++b) products[a][b] += errors[a] * errors[b] * precision;
      }
      determinant *= variance;
      gain = average * precision;
      variance = 1 + average * (average - gain);
      if (t == 0) variance /= 1 - second * second;
    }
    const auto beside_level = [&](Column a, Column b) {
      return products[a][b] - products[a][kLevel] * products[b][kLevel] / products[kLevel][kLevel];
    };
    times += beside_level(kTime, kTime);
    both += beside_level(kValue, kTime);
    values += beside_level(kValue, kValue);
    log_determinant += log(determinant * products[kLevel][kLevel]);
  }
};

// The normal deviate with about the same tail (Wallace 1959).
double as_normal(double t, double freedom) {
  return std::copysign(sqrt((freedom - 0.5) * std::log1p(t * t / freedom)), t);
}

}  // namespace

double trend_pvalue(View<double> x, const Covariates& covariates, const Background& background,
                    View<Index> changes) {
  const Sizes& sizes = background.sizes();
  const bool is_plain = background.empty() && sizes.even();
  const Values times = is_plain ? covariates.uneven_times() : sizes.times_roots(covariates.times());
  const std::vector<Blocks> segments =
      background.empty()
          ? average_segments(x, times, sizes, changes)
          : average_segments(background.adjust(x, changes).values,
                             background.adjust(times, changes).values, sizes, changes);
  const auto count = static_cast<double>(
      sum_over(0, length_of(segments), [&](Index j) { return length_of(segments[j]) - 1; }));
  const double taken =
      static_cast<double>(background.size()) * count / static_cast<double>(x.size());
  const double freedom = count - 1 - taken;
  if (freedom < 1) return 1;

  static const std::vector<NoiseGuess> guesses = list_guesses();
  Values costs;
  Values deviates;
  for (Index i = 0; i < length_of(guesses); i += kLanes) {
    const auto of = [&](double NoiseGuess::* field) {
      return from_lanes([&](Index lane) { return guesses[i + lane].*field; });
    };
    SlopeFit fit;
    for (const Blocks& blocks : segments)
      fit.add(blocks, of(&NoiseGuess::first), of(&NoiseGuess::second), of(&NoiseGuess::average));
    const Lanes ramp = larger(fit.times, Lanes(kVarianceFloor));
    const Lanes left =
        larger(fit.values - fit.both * fit.both / ramp,
               kRoundingOfFit * fit.values + kExactFit * static_cast<double>(x.size()));
    const Lanes cost = (fit.log_determinant + log(ramp) + (count - 1) * log(left)) / 2 -
                       log(of(&NoiseGuess::prior));
    const Lanes statistic = fit.both * sqrt(freedom / (ramp * left));
    for (Index lane = 0; lane < kLanes; ++lane) {
      costs.push_back(lane_of(cost, lane));
      deviates.push_back(as_normal(lane_of(statistic, lane), freedom));
    }
  }
  double rising = 0;
  double falling = 0;
  const double least = value_range(costs).first;
  for (Index i = 0; i < length_of(costs); ++i) {
    const double weight = exp(least - costs[i]);
    const double tail = normal_cdf(-abs(deviates[i]));
    rising += weight * (deviates[i] > 0 ? 1 - tail : tail);
    falling += weight * (deviates[i] > 0 ? tail : 1 - tail);
  }
  return 2 * smaller(rising, falling) / (rising + falling);
}

}  // namespace breakstat
