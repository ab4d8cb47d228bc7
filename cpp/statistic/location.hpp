// The change-point estimator of Hušková and Kirch (2008), applied to a step plus resampled noise.
#pragma once

#include "noise/steps.hpp"

namespace breakstat {

// (n / (k (n - k)))^gamma for k = 0 ... n, with 0 at both ends: the weights of (1.4).
inline Values location_weights(Index n, double gamma) {
  Values weights(n + 1);
  for (Index k = 1; 2 * k <= n; ++k) {
    const double base = static_cast<double>(n) / static_cast<double>(k * (n - k));
    weights[k] = weights[n - k] = gamma == 0.5 ? sqrt(base) : std::pow(base, gamma);
  }
  return weights;
}

struct Step {
  Index location = 0;
  double jump = 0;

  // Adds the step, and returns the mean of the result.
  Lanes add_to(Span<Lanes> noise) const {
    return (sum_over(0, location, [noise](Index t) { return noise[t]; }) +
            sum_over(location, noise.size(),
                     [noise, rise = jump](Index t) { return noise[t] += rise; })) /
           static_cast<double>(noise.size());
  }
};

struct ResampledLocation {
  Step step;
  View<double> weights;
  double tolerance = 0;

  Split<Lanes> find(View<Lanes> x, Lanes centre) const {
    return find_split(x, centre, tolerance, [w = weights](Index k) { return w[k]; });
  }

  Lanes operator()(Span<Lanes> noise) const { return find(noise, step.add_to(noise)).location; }
};

// The least cutoff at which the profile interval would reach the true location m: the largest V*
// less the largest on the other side of m. The weights are those of gamma = 1/2. `variance(x,
// centre, split)` gives the divisor, and may overwrite x.
template <class Variance>
struct ResampledProfile {
  ResampledLocation locator;
  Variance variance;

  Lanes operator()(Span<Lanes> x) {
    const Lanes centre = locator.step.add_to(x);
    const Index truth = locator.step.location;
    Lanes sum(0.0);
    const auto largest = [&](Index from, Index to) {
      Lanes best(0.0);
      for (Index k = from; k < to; ++k) {
        sum += x[k - 1] - centre;
        best = larger(best, abs(sum) * locator.weights[k]);
      }
      return best;
    };
    const Lanes before = largest(1, truth);
    const Lanes at = largest(truth, truth + 1);
    const Lanes after = largest(truth + 1, x.size());
    const Lanes gap = abs(square(larger(before, at)) - square(larger(at, after)));
    return gap / variance(x, centre, locator.find(x, centre));
  }
};

}  // namespace breakstat
