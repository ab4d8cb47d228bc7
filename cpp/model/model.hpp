// A model says what stays fixed without a change. Its fit to one series gives the scores, whose
// mean a change moves, and tells a null model what their noise is like.
#pragma once

#include "noise/autoregression.hpp"

namespace breakstat {

// The order of a sieve, and whether it is the user's or was chosen from the data.
struct Order {
  Index value = 0;
  bool chosen = false;

  // AIC often misses a weak later lag, and only a model that has it shows the resamples that error.
  Index at_least(Index lags) const { return chosen ? std::max(value, lags) : value; }
};

// One channel, or several that are tied together in rows. A null model asks only for what its
// method needs.
class Model {
 public:
  virtual ~Model() = default;

  // The scores with the changes taken out.
  virtual View<double> residuals() const = 0;

  // What is drawn from, in single values or in blocks.
  virtual View<double> pool() const { return residuals(); }

  virtual Index choose_order() const;
  virtual Index choose_block_length() const;

  // What a sieve draws from.
  virtual NoiseModel autoregression(Order order) const { return fit_burg(pool(), order.value); }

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
