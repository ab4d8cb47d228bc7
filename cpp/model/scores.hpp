// Transformations that make a procedure resist outliers.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Scores : std::uint8_t { kNone, kRank, kNormal, kSign, kHuber, kOfRanks, kOfResiduals };

struct ScoreFunction {
  Scores kind = Scores::kNone;
  // A user's own. `kOfRanks` has the score of each rank. `kOfResiduals` has those of robustly
  // standardised residuals z, at even steps of z / (1 + |z|) from -1 to 1.
  Values table;

  bool given() const { return kind != Scores::kNone; }
};

// Hušková and Slabý (2001), Remark 2.2 and (21). Tied values share the mean of their scores.
Values apply_scores(View<double> x, const ScoreFunction& scores);

// For values of about unit size that were computed: those that differ only by rounding become
// equal, so that their ranks do not depend on the unit of the data.
Values with_ties_kept(View<double> x);

// The positions of the values, from the smallest value to the largest.
Indices sort_order(View<double> x);

// The ranks or their scores, given that order.
Values rank_scores(View<double> x, const Indices& order, Scores kind, View<double> table = {});

// Calls visit(from, to) for each run of equal values in that order.
template <class Visit>
void for_each_tie(View<double> x, const Indices& order, const Visit& visit) {
  for (Index from = 0, to = 0; from < x.size(); from = to) {
    while (to < x.size() && x[order[to]] == x[order[from]]) ++to;
    visit(from, to);
  }
}

}  // namespace breakstat
