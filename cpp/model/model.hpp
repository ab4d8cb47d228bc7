// A model says what stays fixed without a change. Its fit to one series gives the scores, whose
// mean a change moves, and tells a null model what their noise is like.
#pragma once

#include "model/background.hpp"
#include "noise/sieve_source.hpp"

namespace breakstat {

// How a sieve is fitted.
struct SieveChoice {
  Index order = 0;
  bool chosen = false;  // From the data, and not by the user.
  bool wild = false;
  const Background& background = kNoBackground;  // What was taken out of the noise.

  // AIC often misses a weak later lag, and only a model that has it shows the resamples that error.
  // So a chosen order is raised to `least_lags`. With signs, the fit is also corrected for the
  // `levels` that were taken out.
  SieveSource fit(View<double> noise, Index least_lags, double levels) const {
    const Index lags = chosen ? std::max(order, least_lags) : order;
    const Values restored = background.empty() ? Values() : background.restore(noise, lags);
    if (!restored.empty()) noise = restored;
    return wild ? source_of_signs(noise, lags, levels) : source_of_draws(noise, lags);
  }
};

// One channel, or several that are tied together in rows. A null model asks only for what its
// method needs.
class Model {
 public:
  virtual ~Model() = default;

  virtual View<Index> changes() const { return {}; }

  // The scores with the changes taken out.
  virtual View<double> residuals() const = 0;

  // What is drawn from, in single values or in blocks.
  virtual View<double> pool() const { return residuals(); }

  virtual Index choose_order() const;
  virtual Index choose_block_length() const;

  // What a sieve draws from.
  virtual SieveSource autoregression(const SieveChoice& sieve) const {
    const Index least_lags = sieve.wild ? lags_for_long_tail(pool().size()) : 0;
    return sieve.fit(pool(), least_lags, static_cast<double>(changes().size()));
  }

  // Whether random signs hold the level better than drawing with replacement does.
  virtual bool prefers_signs() const { return true; }

  // Sorted values that each resample of a sieve must consist of, if there are any.
  virtual View<double> marginal() const { return {}; }
};

// Scores that are all noise, unless the test finds otherwise.
class NoChange : public Model {
 public:
  explicit NoChange(View<double> scores) : scores_(scores) {}
  View<double> residuals() const override { return scores_; }

 private:
  View<double> scores_;
};

}  // namespace breakstat
