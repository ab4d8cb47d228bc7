// The calibrated scan at one bandwidth, which `mosum_test` and `segment` share.
#pragma once

#include "noise/standardise.hpp"
#include "procedure/mosum_test.hpp"
#include "statistic/moving_sum.hpp"

namespace breakstat {

class MosumScan {
 public:
  MosumScan(const MosumOptions& options, Index n);

  // All but the drift, with the path and the null distribution.
  TestOutcome run(const Standardised& data, const Job& job) const;

  // The variance that `outcome`'s path was divided by, at each of these locations.
  Values variances_at(const Standardised& data, const TestOutcome& outcome,
                      const Indices& locations) const;

 private:
  struct Noise;

  Noise find_noise(const Standardised& data) const;
  double observe(const Standardised& data, const Noise& noise, Values& path) const;
  Calibration resample(const Noise& noise, Tally tally, const Job& job) const;

  MosumOptions options_;
  MovingSum sums_;
  Values covariance_weights_;
  double correction_;  // Of the global variance: scores have the divisor n - 1, as in (22).
};

}  // namespace breakstat
