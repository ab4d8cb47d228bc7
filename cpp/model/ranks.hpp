// The model of one distribution throughout, which sees only the order of the values.
#pragma once

#include <memory>

#include "model/marginal.hpp"
#include "model/one_step.hpp"
#include "model/standardise.hpp"

namespace breakstat {

// Ranks are whole numbers, so only the sums over them round.
constexpr double kRankTolerance = 1e-11;

class Ranks final : public Model {
 public:
  // Orders and block lengths are chosen from these scores, around their one estimated step.
  Ranks(View<double> series, Scores kind);
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  const Marginal& distribution() const { return distribution_; }
  const Standardised& ranks() const { return ranks_; }
  const OneStep& step() const { return step_; }

  // Of the ranks, where they clearly follow more than one step.
  void set_course(std::unique_ptr<Model> course) { course_ = std::move(course); }

  View<Index> changes() const override { return course_ ? course_->changes() : View<Index>(); }
  View<double> residuals() const override {
    return course_ ? course_->residuals() : step_.residuals();
  }
  View<double> pool() const override { return distribution_.codes; }
  SieveSource autoregression(const SieveChoice& sieve) const override;
  bool prefers_signs() const override { return false; }
  View<double> marginal() const override { return distribution_.sorted_codes; }

 private:
  Ranks(View<double> series, const Indices& order, Scores kind);

  Marginal distribution_;
  Standardised ranks_;
  Values other_scores_;
  OneStep step_;
  std::unique_ptr<Model> course_;
};

}  // namespace breakstat
