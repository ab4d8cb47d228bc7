#include "segment/search.hpp"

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

// On each side of a peak; they span most of a bandwidth.
constexpr Index kNeighbours = 2;
constexpr double kTiedScores = 1e-6;

}  // namespace

void settle(ChangeFit& fit, double threshold, bool may_split) {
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
      if (*std::max_element(near(-kNeighbours), near(kNeighbours + 1)) > scores[i] + kTiedScores)
        continue;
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

Indices find_candidates(const RegressionWindows& windows, View<double> scores, const ChangeFit& fit,
                        double floor) {
  const std::vector<Contrast>& contrasts = windows.contrasts();
  Indices candidates;
  for (Index i = 0; i < scores.size(); ++i) {
    bool is_peak = scores[i] > floor;
    for (Index j = std::max<Index>(i - kNeighbours, 0);
         j <= std::min(i + kNeighbours, scores.size() - 1); ++j) {
      if (contrasts[i].is_like(contrasts[j]) && scores[j] > scores[i] + kTiedScores)
        is_peak = false;
    }
    if (!is_peak) continue;
    poll_interrupt();
    candidates.push_back(fit.best_place(contrasts[i].from, contrasts[i].to, contrasts[i].at));
  }
  return candidates;
}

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

void select_changes(ChangeFit& fit, const Indices& candidates, double threshold) {
  // The threshold holds for noise that was fitted without a false change. Here it is fitted with
  // one, which has hidden about its squared size in levels.
  constexpr Doubt kOneFalseChange{12, 0, kChanceLoudness};
  if (!fit.independent()) fit.doubt(kOneFalseChange);
  fit.add(candidates);
  // The bar rises in stages, so that a true change is put in its place before it is judged.
  constexpr std::array kSlacks{2.0, 1.0, 0.5};
  for (const double slack : kSlacks) {
    fit.independent() ? fit.refit() : fit.refit_background();
    fit.prune(threshold - slack);
    fit.refine();
  }
  fit.refit_background();
  fit.prune(threshold);
  fit.refit();
  settle(fit, threshold, true);
}

}  // namespace breakstat
