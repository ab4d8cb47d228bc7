#include "limit/bridge.hpp"

#include "resample/loop.hpp"
#include "statistic/diameter.hpp"

namespace breakstat {
namespace {

// A maximum over a grid with step h falls short of the supremum by about -zeta(1/2) sqrt(h / 2 pi)
// (Siegmund 1985; Broadie, Glasserman and Kou 1997).
constexpr double kOvershoot = 0.5825971579390107;

// Turns independent normal values into bridges at the given times, one row per time.
class Bridges {
 public:
  Bridges(View<double> times, Index dimensions) : dimensions_(dimensions) {
    double previous = 0;
    for (const double time : times) {
      pull_.push_back((1 - time) / (1 - previous));
      spread_.push_back(sqrt((time - previous) * pull_.back()));
      previous = time;
    }
  }

  void build(Span<Lanes> values) const {
    for (Index i = 0; i < length_of(pull_); ++i) {
      for (Index at = i * dimensions_; at < (i + 1) * dimensions_; ++at) {
        values[at] *= spread_[i];
        if (i > 0) values[at] += pull_[i] * values[at - dimensions_];
      }
    }
  }

 private:
  Index dimensions_;
  Values pull_;
  Values spread_;
};

}  // namespace

Values simulate_bridge(const BridgeFunctional& functional, Index draws, Index threads) {
  const auto& times = functional.times;
  const Index points = times.size();
  const Index dimensions = functional.dimensions;
  Values widths(points);  // Of the trapezoid rule.
  Values overshoots(points);
  for (Index i = 0; i < points; ++i) {
    const Index before = std::max<Index>(i - 1, 0);
    const Index after = std::min(i + 1, points - 1);
    widths[i] = 0.5 * (times[after] - times[before]);
    overshoots[i] =
        kOvershoot * sqrt(2 * widths[i] / larger(static_cast<double>(after - before), 1.0));
  }

  const Bridges bridges(times, dimensions);
  const double span = times[points - 1] - times[0];
  const auto statistic = [&, diameter = Diameter()](Span<Lanes> values) mutable {
    bridges.build(values);
    if (functional.epidemic) {
      if (!functional.sum) {
        return sqrt(diameter.squared<Lanes>(values, dimensions)) + 2 * overshoots[0];
      }
      // The integral over all pairs is the span times the integral around the mean.
      for (Index d = 0; d < dimensions; ++d) {
        const Lanes centre =
            sum_over(0, points, [&](Index i) { return values[i * dimensions + d] * widths[i]; }) /
            span;
        for (Index i = 0; i < points; ++i) values[i * dimensions + d] -= centre;
      }
    }
    Lanes result(0.0);
    for (Index i = 0; i < points; ++i) {
      const Lanes norm =
          sum_of_squares<Lanes>(values.slice(i * dimensions, (i + 1) * dimensions), 0.0);
      const double weight = functional.weights[i];
      result = functional.sum ? mul_add(norm, square(weight) * widths[i], result)
                              : larger(result, (sqrt(norm) + overshoots[i]) * weight);
    }
    return functional.epidemic ? result * span : result;
  };
  const Job job{Key{1827, 1923}, draws, threads};
  Values sample = resample_statistic(*make_gaussian(points * dimensions), statistic, job);
  std::sort(sample.begin(), sample.end());
  return sample;
}

}  // namespace breakstat
