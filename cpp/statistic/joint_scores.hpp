// Steps (3) and (4) of the pair bootstrap for a weight matrix that joins the channels: the inverse
// of their full covariance, or a fixed one. Muhsal (2013), sections 2.2.2 and 3.2.
#pragma once

#include "statistic/pair_scores.hpp"

namespace breakstat {

class JointScores {
 public:
  // Without any `roots`, each resample estimates the covariance. They are as in
  // `Dynamics::whitened_sums`.
  JointScores(const PairTables& tables, const PairDesign& design, View<Matrix> roots)
      : tables_(&tables), design_(design), roots_(roots) {}

  Index dimensions() const { return length_of(tables_->channels) * tables_->lags; }

  // As for `PairScores`.
  View<Lanes> operator()(View<Lanes> rows);

 private:
  void draw(View<Lanes> rows);
  void estimate_from_blocks();
  void weigh(const Lanes* sums, Lanes* out) const;
  void poll(Index row) const;

  const PairTables* tables_;
  PairDesign design_;
  View<Matrix> roots_;
  std::vector<Lanes> scores_;
  std::vector<Lanes> covariance_;
  std::vector<Lanes> points_;
};

}  // namespace breakstat
