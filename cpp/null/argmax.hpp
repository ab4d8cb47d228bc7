// The limit of a change-point estimator: U = argmax W(t) - |t| g for a two-sided Wiener process W,
// with g = `left` below zero and g = `right` above it. Hušková and Kirch (2008), Remark 2.4.
#pragma once

namespace breakstat {

struct ArgmaxLimit {
  double left = 0.5;
  double right = 0.5;

  // For the estimator with exponent gamma and a change at this share of the series.
  static ArgmaxLimit of_estimator(double gamma, double share);

  // P(U > x) for x >= 0.
  double tail(double x) const;

  // The x >= 0 with this tail probability, or 0 if the right side has less mass than that.
  double upper_point(double probability) const;

  // The law of -U.
  ArgmaxLimit mirrored() const { return {right, left}; }
};

// The quantile of 2 max(W(t) - |t| / 2), which is the limit of the likelihood ratio against the
// true location (Siegmund 1988).
double likelihood_ratio_quantile(double level);

}  // namespace breakstat
