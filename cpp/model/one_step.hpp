// Models with one estimated step in the mean.
#pragma once

#include "model/steps.hpp"

namespace breakstat {

class OneStep : public Steps {
 public:
  // The step lies at the largest |S_k| of the centred scores, times the weights if there are any.
  // The background is out of them already.
  OneStep(View<double> scores, double tolerance, const Background& background,
          View<double> weights = {})
      : Steps(scores,
              {estimate_change(background.sizes().even()
                                   ? scores
                                   : View<double>(background.sizes().times_roots(scores)),
                               tolerance, weights)},
              background) {}

  // An estimate moves with the few values next to it, and signs would hide their skew.
  bool prefers_signs() const override { return false; }

  Index location() const { return changes()[0]; }

  // For each location 0 ... n, the variance of the innovations from around there to around the
  // step, over their usual one, but at least 1, and more where it is clearly above that.
  Values local_scale(Index order) const;

  // The residuals, plus this share of the step.
  Values restore(double share) const;

  // Fitted to the scores, an autoregression takes a true step for persistence, which costs power.
  // Fitted to the residuals, it misses persistence in pure noise, which costs the level. So here
  // the step is taken out as far as the evidence for it goes.
  Values discount(const SieveChoice& sieve) const;
};

// The lags that a sieve has at least, where its order is chosen around one step.
constexpr Index kLeastLagsAroundStep = 2;

// For a test: the step may be false, so single values and blocks come from the scores as they are.
class TestedStep final : public OneStep {
 public:
  using OneStep::OneStep;

  View<double> pool() const override { return scores(); }
  bool prefers_signs() const override { return true; }
  SieveSource autoregression(const SieveChoice& sieve) const override;
};

constexpr double kChanceFit = 7;  // About the largest V / tau^2 of pure noise.

// For an interval: the best of many splits takes some of the noise for a step, so its jump is too
// large, and its residuals too little persistent. That much of the fit goes back to the noise.
class ShrunkenStep final : public Model {
 public:
  ShrunkenStep(const OneStep& fit, double jump, double long_run_variance,
               const Background& background);

  double jump() const { return jump_; }
  View<double> residuals() const override { return residuals_; }
  View<double> pool() const override { return noise_; }
  bool prefers_signs() const override { return false; }  // As for `OneStep`.
  SieveSource autoregression(const SieveChoice& sieve) const override;

 private:
  View<double> residuals_;
  Values noise_;
  double jump_;
};

}  // namespace breakstat
