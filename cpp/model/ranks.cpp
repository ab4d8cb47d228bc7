#include "model/ranks.hpp"

namespace breakstat {

Ranks::Ranks(View<double> series, Scores kind) : Ranks(series, sort_order(series), kind) {}

Ranks::Ranks(View<double> series, const Indices& order, Scores kind)
    : distribution_(series, order),
      ranks_(standardise(rank_scores(series, order, Scores::kRank))),
      other_scores_(kind == Scores::kRank ? Values()
                                          : standardise(rank_scores(series, order, kind)).values),
      step_(other_scores_.empty() ? ranks_.values : other_scores_, kRankTolerance, kNoBackground) {}

SieveSource Ranks::autoregression(const SieveChoice& sieve) const {
  // The statistic allows only for a short memory, and a longer one in the resamples accounts for
  // what that misses.
  constexpr Index kLeastLags = 4;
  const Index lags = std::min(kLeastLags, order_range(distribution_.size()).highest);
  return sieve.fit(course_ ? copy_of(course_->residuals()) : step_.discount(sieve), lags, 0);
}

}  // namespace breakstat
