#include "prepare/loudness.hpp"

#include "model/scores.hpp"
#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "partition/exact.hpp"
#include "prepare/outliers.hpp"
#include "statistic/contrast.hpp"

namespace breakstat {
namespace {

// Their ranks make the search hold its level in any noise, and let no step or spike count for much.
Indices find_changes_in_size(View<double> all, const Tuning& tuning) {
  // In a long series the means of short runs serve as well, and save time.
  constexpr Index kEnough = 1000;
  const Index run = std::clamp<Index>(all.size() / kEnough, 1, Tuning::kFewestMoves);
  const Values means =
      tabulate(all.size() / run, [=](Index i) { return mean(all.slice(i * run, (i + 1) * run)); });
  const View<double> moves = means;
  const Values scores = apply_scores(with_ties_kept(moves), {Scores::kNormal, {}});
  const auto apart = [&](Index lag) {
    return sum_along(lag, moves.size(),
                     [&](Index t) { return square(scores[t] - scores[t - lag]); }) /
           static_cast<double>(2 * (moves.size() - lag));
  };
  // Neighbouring moves share a value, so this is the long-run variance of an MA(1).
  const double variance = larger(3 * apart(2) - 2 * apart(1), apart(1));
  if (variance == 0) return {};
  const double penalty = tuning.loudness_penalty * log(static_cast<double>(all.size())) * variance;
  Indices changes =
      penalised_steps(scores, kEvenSizes, penalty, divide_up(Tuning::kFewestMoves, run));
  for (Index& at : changes) at *= run;
  return changes;
}

// Ranks do not tell how unlikely a large move is in a quiet stretch, and Laplace's likelihood does.
Index place_finely(View<double> moves, const Contrast& change) {
  const auto [from, at, to] = change;
  const double before = mean(moves.slice(from, at)) + kExactFit;
  const double after = mean(moves.slice(at, to)) + kExactFit;
  Index best = at;
  double cost = 0;
  double least = HUGE_VAL;
  for (Index k = from + Tuning::kFewestMoves; k <= to - Tuning::kFewestMoves; ++k) {
    if (cost < least) std::tie(least, best) = std::pair(cost, k);
    cost += moves[k] * (1 / before - 1 / after) + log(before / after);
  }
  return best;
}

}  // namespace

Sizes weigh_by_loudness(View<double> series, const Background& background, const Tuning& tuning) {
  const Index count = series.size() - 1;
  if (count < 3 * Tuning::kFewestMoves) return {};
  const Values given = standardise(series).values;
  const Values x = background.adjust(given, {}).values;
  const Values moves = tabulate(count, [&](Index t) { return abs(x[t + 1] - x[t]); });
  Indices changes = find_changes_in_size(moves, tuning);
  if (changes.empty()) return {};
  for (Index j = 0; j < length_of(changes); ++j)
    changes[j] = place_finely(moves, contrast_among(changes, j, count));

  const double rounding = square(smallest_move(given)) / 6 + kExactFit;  // Of two values.
  Values variances;
  for_each_segment(changes, count, [&](Index from, Index to) {
    // The moves at both ends may be jumps of the level.
    const Values inner = winsorise(View<double>(moves).slice(from + 1, to - 1));
    variances.resize(to, rounding + autocovariance(inner, 0));
  });
  // A loud value must not get a quiet weight, so each takes the larger variance near it.
  const double least = tuning.quietest * mean<double>(variances);
  return Sizes(tabulate(series.size(), [&](Index t) {
    return 1 / std::max({variances[std::max<Index>(t - 2, 0)],
                         variances[std::min(t + 1, count - 1)], least});
  }));
}

}  // namespace breakstat
