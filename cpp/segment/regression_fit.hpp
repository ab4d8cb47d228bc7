// The fit of a regression whose level and coefficients change together. For lines, the one
// regressor is time.
#pragma once

#include "noise/whitening.hpp"
#include "segment/change_fit.hpp"
#include "segment/profiles.hpp"

namespace breakstat {

template <class Profile>
class RegressionFit final : public ChangeFit {
 public:
  RegressionFit(View<double> x, const Regressors& regressors, const Indices& changes,
                OrderRange orders, const Background& background);

  const Regressors& regressors() const { return *regressors_; }
  const Regressors& whitened_regressors() const { return whitened_regressors_; }
  const Whitener& noise() const { return noise_; }
  auto loudness() const { return energies_.loudness(); }

  // What a profile reads, and the variance that its gains are measured in.
  View<double> profile_filter() const {
    return Profile::kReadsInnovations ? View<double>(noise_.coefficients) : View<double>();
  }
  View<double> profile_series() const {
    return Profile::kReadsInnovations ? View<double>(whitened_) : series();
  }
  double profile_variance() const {
    return Profile::kReadsInnovations ? noise_.variance : noise_.long_run_variance();
  }
  Profile profile(Index from, Index to) const;

  bool independent() const override { return orders_.highest == 0; }
  Index choose_order() const override { return noise_.order(); }
  Index best_place(Index from, Index to, Index fallback) const override;
  Evidence weigh(const Contrast& contrast) const override;

 private:
  void fit_background() override;
  void fit_noise() override;

  const Regressors* regressors_;
  OrderRange orders_;
  Whitener noise_;
  Values whitened_;
  Regressors whitened_regressors_;
  Energies<double> energies_;
};

using LineFit = RegressionFit<LineProfile>;
using CoefficientFit = RegressionFit<CoefficientProfile>;

extern template class RegressionFit<LineProfile>;
extern template class RegressionFit<CoefficientProfile>;

std::vector<Turn> turns_of(const LineFit& fit);

// Each whitened, and then brought to a mean square of 1. With `centred`, its mean is taken out
// first.
Regressors whiten_regressors(Regressors regressors, View<double> filter, bool centred);

}  // namespace breakstat
