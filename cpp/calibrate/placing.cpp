#include "calibrate/placing.hpp"

#include "model/scores.hpp"

namespace breakstat {
namespace {

double times_log(double count) { return count > 0 ? count * log(count) : 0; }

// Of the first 0, 1, ... classes: the largest log-likelihood of a multinomial law.
Values multinomial_fits(const Indices& classes) {
  std::array<double, Tuning::kClasses> counts{};
  Values fits{0};
  double sum = 0;
  for (const Index own : classes) {
    sum += times_log(counts[own] + 1) - times_log(counts[own]);
    ++counts[own];
    fits.push_back(sum - times_log(static_cast<double>(fits.size())));
  }
  return fits;
}

Index place_one(const Fit& fit, Index j, const Contrast& change) {
  const auto [from, at, to] = change;
  const Index length = to - from;
  const Sizes& sizes = fit[0].problem().background->sizes();
  const Values values = tabulate(length, [&](Index i) {
    return fit[0].series()[change.from + i] / sizes.root(change.from + i);
  });
  const Values ranks = apply_scores(with_ties_kept(values), {Scores::kRank, {}});
  const Indices classes = tabulate(length, [&](Index i) {
    return static_cast<Index>(ranks[i]) * Tuning::kClasses / (length + 1);
  });
  const Values before = multinomial_fits(classes);
  const Values after = multinomial_fits({classes.rbegin(), classes.rend()});
  const View<double> gains = fit.profile(fit.terms(j), from, to);

  double most = gains[at - from] + Tuning::kClassPenalty * Tuning::kClasses;
  Index best = at;
  for (Index i = fit.shortest(); i <= length - fit.shortest(); ++i) {
    const double gain = 2 * (before[i] + after[length - i] - before[length]);
    if (gain > most && gains[i] >= gains[at - from] - Tuning::kAsGood)
      std::tie(most, best) = std::pair(gain, from + i);
  }
  return best;
}

}  // namespace

Indices place_by_classes(const Fit& fit) {
  Indices changes = fit.changes();
  for (Index j = 0; j < length_of(changes); ++j) {
    poll_interrupt();
    changes[j] = place_one(fit, j, contrast_among(changes, j, fit.n()));
  }
  return changes;
}

}  // namespace breakstat
