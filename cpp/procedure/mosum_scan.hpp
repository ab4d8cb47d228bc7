// The test at one bandwidth, which `mosum_test` and `segment` share.
#pragma once

#include "null/null_model.hpp"
#include "procedure/mosum_test.hpp"
#include "statistic/mosum.hpp"

namespace breakstat {

class MosumScan {
 public:
  struct Found {
    Values path;
    double statistic = 0;
    double pvalue = 1;
    NullLaw law;
    Index tuning = -1;
    Values residuals;
  };

  MosumScan(const MosumPlan& plan, Index n);

  const MovingSum& sums() const { return sums_; }
  bool limit_is_liberal() const { return limit_is_liberal_; }
  Misfit misfit(const Standardised& data, Indices changes) const;

  // The background is out of the data already.
  Found run(const Standardised& data, const Background& background, const Job& job,
            bool with_residuals = false) const;

  void record_scanned(const Standardised& data, const Background& background,
                      TestOutcome& outcome) const;

 private:
  std::unique_ptr<Model> fit_model(const Standardised& data, const Background& background) const;
  Studentisers choose_studentisers(const NullModel& null, const Standardised& data) const;

  const MosumPlan& plan_;
  MovingSum sums_;
  Values covariance_weights_;
  NullLaw limit_;
  bool limit_is_liberal_ = false;
};

}  // namespace breakstat
