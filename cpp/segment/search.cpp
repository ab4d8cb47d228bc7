#include "segment/search.hpp"

#include "model/drift.hpp"

namespace breakstat {
namespace {

// The scores at k = G, G + stride, ...
Values sweep(const ContrastScorer<double>& scorer, Index width, Index stride) {
  poll_interrupt();
  const Contrast first{0, width, 2 * width};
  const double deviation = scorer.deviation(first);
  const double penalty = scale_penalty(scorer.n(), first);
  Values scores;
  reserve_long(scores, scorer.n() / stride);
  for (Index k = width; k + width <= scorer.n(); k += stride) {
    scores.push_back(scorer.score({k - width, k, k + width}, deviation, penalty));
  }
  return scores;
}

// Counts and rounded values stay constant for a while by chance, and steps would fit them
// perfectly. This is the variance that their rounding hides.
double rounding_variance(View<double> x) {
  double unit = HUGE_VAL;
  for (Index t = 1; t < x.size(); ++t) {
    if (x[t] != x[t - 1]) unit = smaller(unit, abs(x[t] - x[t - 1]));
  }
  // Steps without any noise move too seldom for that.
  return smaller(square(unit) / 12, difference_variance(x));
}

// Schwarz's criterion, with a change priced by the mean length of a segment: naming many locations
// takes less each than naming few.
double criterion(const StepFit& fit, double grain) {
  const auto n = static_cast<double>(fit.residuals().size());
  const auto count = static_cast<double>(fit.changes().size());
  // Zhang and Siegmund (2007) charge three logarithms. This steeper price is the same at segments
  // of about 100 values, and lower for the short ones that an autoregression would explain away.
  constexpr double kLogarithms = 3.6;
  constexpr double kRebate = 0.8;
  const double price = count == 0 ? 0 : kLogarithms * std::log(n / count) - kRebate;
  return n * std::log(fit.model().innovation_variance() + grain) + 2 * fit.model().order() +
         count * price;
}

// Rounds of refining and pruning, until the changes stay as they are.
void settle(StepFit& fit, double threshold, bool may_split) {
  constexpr int kMostRounds = 6;  // Changes that still move by then go round in a circle.
  for (int round = 0; round < kMostRounds; ++round) {
    const Indices before = fit.locations();
    if (may_split) fit.split(threshold);
    fit.refine();
    fit.refit();
    fit.prune(threshold);
    if (fit.locations() == before) return;
  }
  for (Index count = -1; count != fit.changes().size();) {
    count = fit.changes().size();
    fit.refit();
    fit.prune(threshold);
  }
}

// The local peaks of each bandwidth's scores above `floor`, each moved to the best split of its
// window.
Indices find_candidates(const ContrastScorer<double>& scorer, const ScanGrid& grid, double floor) {
  Indices candidates;
  for (const Index width : grid.bandwidths()) {
    const Values scores = sweep(scorer, width, ScanGrid::stride(width));
    const Index count = length_of(scores);
    for (Index i = 0; i < count; ++i) {
      if (scores[i] <= floor) continue;
      const auto near = [&](Index offset) {
        return scores.begin() + std::clamp<Index>(i + offset, 0, count);
      };
      constexpr Index kNeighbours = 2;  // On each side; they span most of a bandwidth.
      if (*std::max_element(near(-kNeighbours), near(kNeighbours + 1)) > scores[i] + 1e-6) continue;
      const Index k = width + i * ScanGrid::stride(width);
      candidates.push_back(best_split(scorer.sums(), k - width, k + width, k));
    }
  }
  for (const Contrast& contrast : grid.ends()) {
    if (scorer.score(contrast) <= floor) continue;
    poll_interrupt();
    candidates.push_back(best_split(scorer.sums(), contrast.from, contrast.to, contrast.at));
  }

  return candidates;
}

}  // namespace

Values scan_path(const ContrastScorer<double>& scorer, const ScanGrid& grid) {
  Values path = undefined_path(grid.n());
  const auto raise = [&](Index k, double score) { path[k] = path[k] >= score ? path[k] : score; };
  for (const Index width : grid.bandwidths()) {
    Index k = width;
    for (const double score : sweep(scorer, width, 1)) raise(k++, score);
    for (Index outer = ScanGrid::shortest_outer(width); outer < width; ++outer) {
      for (const Contrast& contrast : grid.at_ends(width, outer)) {
        raise(contrast.at, scorer.score(contrast));
      }
    }
  }

  return path;
}

StepFit fit_pilot(View<double> x, OrderRange orders) {
  // Too many changes at first: all that independent noise would not explain.
  ContrastScorer<double> independent;
  independent.prepare(x, difference_variance(x));
  const ScanGrid grid(x.size(), ScanGrid::default_bandwidths(x.size()));
  StepFit fit(x, find_candidates(independent, grid, 0), orders);

  // Then fewer and fewer, with the noise fitted anew each time.
  const double grain = rounding_variance(x);
  Indices best;
  double least = HUGE_VAL;
  while (!fit.changes().empty()) {
    if (const double value = criterion(fit, grain); value < least) {
      least = value;
      best = fit.locations();
    }
    constexpr double kKept = 0.75;  // Small steps, but only logarithmically many.
    fit.prune(HUGE_VAL, static_cast<Index>(kKept * static_cast<double>(fit.changes().size())));
    fit.refine();
    fit.refit();
  }

  // The criterion takes bursts of noise for segments; their scores do not.
  constexpr double kClearScore = 1.5;  // Above the usual 5% threshold of a scan.
  StepFit pilot(x, best, orders);
  settle(pilot, kClearScore, false);
  return criterion(pilot, grain) < criterion(fit, grain) ? pilot : fit;
}

StepFit keep_beyond_doubt(StepFit pilot) {
  if (pilot.changes().empty()) return pilot;
  // With K changes, each needs a squared size of this times log(n / K). At 4, persistent noise is
  // rejected 8% of the time; at 5, dense true changes begin to go.
  constexpr double kLogarithms = 4.5;
  constexpr Doubt kWary{0, 1, 1};
  pilot.doubt(kWary);
  const auto n = static_cast<double>(pilot.series().size());
  for (Index count = 0; count != pilot.changes().size() && !pilot.changes().empty();) {
    count = pilot.changes().size();
    pilot.prune_by_size(sqrt(kLogarithms * std::log(n / static_cast<double>(count))));
    if (count != pilot.changes().size()) pilot.refit();
  }
  return pilot;
}

std::optional<StepFit> fit_clear_changes(const OneStep& step, OrderRange orders) {
  // A rough look first spares nearly all series of noise the search.
  if (gain_of_further_change(step.scores(), step.location()) < kClearGain / 2) return {};
  StepFit pilot = keep_beyond_doubt(fit_pilot(step.scores(), orders));
  const double before = fit_yule_walker(step.residuals(), orders).innovation_variance();
  const double gain = static_cast<double>(step.scores().size()) *
                      std::log(before / pilot.model().innovation_variance());
  if (pilot.changes().size() < 2 || gain < kClearGain) return {};
  return pilot;
}

void select_changes(StepFit& fit, const ContrastScorer<double>& scorer, const ScanGrid& grid,
                    double threshold) {
  // The threshold holds for noise that was fitted without a false change. Here it is fitted with
  // one, which has hidden about its squared size in levels.
  constexpr Doubt kOneFalseChange{12, 0, kChanceLoudness};
  if (!fit.independent()) fit.doubt(kOneFalseChange);
  // A change scores higher against its whole segments than in any window, so weaker peaks get a
  // try.
  constexpr double kBenefitOfDoubt = 1.5;
  fit.add(find_candidates(scorer, grid, threshold - kBenefitOfDoubt));
  // The bar rises in stages, so that a true change is put in its place before it is judged.
  constexpr std::array kSlacks{2.0, 1.0, 0.5};
  for (const double slack : kSlacks) {
    if (fit.independent()) fit.refit();
    fit.prune(threshold - slack);
    fit.refine();
  }
  fit.prune(threshold);
  fit.refit();
  settle(fit, threshold, true);
}

}  // namespace breakstat
