// Steps (3) and (4) of the pair bootstrap: Muhsal (2013), section 3.2.
#pragma once

#include "model/dynamics.hpp"

namespace breakstat {

struct PairDesign {
  Index n = 0;
  Index first = 0;  // The search window.
  Index last = 0;
  Index estimation_rows = 0;  // The covariance comes from this many leading rows of a resample.
  Index block_length = 0;     // Of S*, or 0 for C*.
};

class PairScores {
 public:
  PairScores(const PairTables& tables, const PairDesign& design);

  Index dimensions() const { return length_of(tables_->channels) * tables_->lags; }

  // From the drawn row numbers, the same for all channels, to the points of a `ScoreFunctional`.
  View<Lanes> operator()(View<Lanes> rows);

 private:
  template <class Lags>
  void add_channel(Index channel, Lags lags);

  const PairTables* tables_;
  PairDesign design_;
  std::vector<PerLane<std::int32_t>> offsets_;
  std::vector<Lanes> values_;  // The drawn rows of one channel.
  std::vector<Lanes> scratch_;
  std::vector<Lanes> points_;
};

}  // namespace breakstat
