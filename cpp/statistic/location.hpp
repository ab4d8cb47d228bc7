// The change-point estimator of Hušková and Kirch (2008), applied to a step plus resampled noise.
#pragma once

#include "statistic/cusum.hpp"

namespace breakstat {

// (n / (k (n - k)))^gamma for k = 0 ... n, with 0 at both ends: the weights of (1.4).
inline Values location_weights(Index n, double gamma) {
  Values weights = zeros(n + 1);
  for (Index k = 1; 2 * k <= n; ++k) {
    const double base = static_cast<double>(n) / static_cast<double>(k * (n - k));
    weights[k] = weights[n - k] = gamma == 0.5 ? sqrt(base) : std::pow(base, gamma);
  }
  return weights;
}

// The same where the background mimics a part of each step.
inline Values location_weights(Values weights, double gamma, const Background& background) {
  for (Index k = 0; k < length_of(weights); ++k) {
    const double share = background.share_of_step(k);
    weights[k] = share == HUGE_VAL ? 0 : weights[k] * std::pow(share, -gamma);
  }
  return weights;
}

struct Step {
  Index location = 0;
  double jump = 0;
  const Background* background = &kNoBackground;

  // Adds the step, takes the background out, and returns the mean of the result.
  Lanes add_to(Span<Lanes> noise) const {
    const Lanes sum = sum_over(0, location, [noise](Index t) { return noise[t]; }) +
                      sum_over(location, noise.size(),
                               [noise, rise = jump](Index t) { return noise[t] += rise; });
    background->project(noise);
    return sum / static_cast<double>(noise.size());
  }
};

struct ResampledLocation {
  Step step;
  View<double> weights;
  double tolerance = 0;

  Split<Lanes> find(View<Lanes> x, Lanes centre) const {
    return find_split<Lanes>(x, centre, tolerance, weighted_by(weights));
  }

  Lanes operator()(Span<Lanes> noise) const { return find(noise, step.add_to(noise)).location; }
};

// (V(m) - V(k)) / tau^2 for k = 0 ... n, where V is the squared weighted sum and m its peak.
inline Values likelihood_profile(View<double> x, View<double> weights, double variance) {
  Values profile = zeros(x.size() + 1);
  for_each_partial_sum(x, [&](Index k, double sum) { profile[k] = square(sum * weights[k]); });
  const double best = value_range(profile).second;
  for (double& value : profile) value = (best - value) / variance;
  return profile;
}

// The least cutoff at which a resample's profile interval would reach its true location m: the
// largest V less the largest on the other side of m. The weights are those of gamma = 1/2.
class ResampledProfile {
 public:
  ResampledProfile(const ResampledLocation& locator, const Studentiser& studentiser)
      : locator_(locator),
        studentiser_(studentiser),
        fitted_variance_(studentiser, locator.weights.size() - 1) {}

  Lanes operator()(Span<Lanes> x) {
    const Lanes centre = locator_.step.add_to(x);
    poll_interrupt_after(x.size());
    const Index truth = locator_.step.location;
    const auto weight = weighted_by(locator_.weights);
    PartialSums<Lanes> sums(x, centre);
    const Lanes before = sums.largest(truth - 1, weight);
    const Lanes at = sums.largest(1, weight);
    const Lanes after = sums.largest(x.size() - 1 - truth, weight);
    const Lanes gap = abs(square(larger(before, at)) - square(larger(at, after)));
    if (studentiser_.kind == Studentiser::Kind::kKnown) return gap / studentiser_.value;
    return gap / fitted_variance_(x, centre, locator_.find(x, centre));
  }

 private:
  ResampledLocation locator_;
  Studentiser studentiser_;
  VarianceAroundStep<Lanes> fitted_variance_;
};

}  // namespace breakstat
