#include "segment/search.hpp"

namespace breakstat {
namespace {

// Reads the totals of neighbouring locations into lanes.
struct SideBySide {
  const double* totals;

  Lanes operator()(Index k) const { return Lanes::load_unaligned(totals + k); }
};

// Raises the path to the scores of one bandwidth, at the locations from `from` to before `to`.
void raise_path(const ContrastScorer& scorer, const Sweep<double> sweep, Index from, Index to,
                double* path) {
  const auto one = scorer.totals();
  const Totals<SideBySide> several{
      {one.sum.totals}, {{one.loudness.energy.totals}, one.loudness.usual, one.n}, one.n};
  from = std::max(from, sweep.width);
  to = std::min(to, one.n - sweep.width + 1);
  // The surroundings of the locations near the ends are cut short, each in another way.
  for (; from < std::min(to, kSurroundings); ++from)
    path[from] = larger(path[from], sweep.score(one, from));
  for (const Index end = std::min(to, one.n - kSurroundings); from + kLanes <= end;
       from += kLanes) {
    const Lanes best = Lanes::load_unaligned(path + from);
    if (any(sweep.difference(several, from) >= sweep.bar(best)))
      larger(best, sweep.score(several, from)).store_unaligned(path + from);
  }
  for (; from < to; ++from) path[from] = larger(path[from], sweep.score(one, from));
}

// The same for its contrasts with a shorter outer window.
void raise_ends(const ContrastScorer& scorer, const ScanGrid& grid, Index width, Values& path) {
  poll_interrupt_after(width);
  const auto totals = scorer.totals();
  double penalty = 0;  // Of the last one that was scored, and so at most that of a shorter one.
  for (Index outer = width - 1; outer >= ScanGrid::shortest_outer(width); --outer) {
    const auto both = grid.at_ends(width, outer);
    const double deviation = scorer.deviation(both[0]);
    const auto may_count = [&](const Contrast& contrast) {
      return totals.jump(contrast) >= (path[contrast.at] + penalty) * deviation;
    };
    if (!may_count(both[0]) && !may_count(both[1])) continue;
    penalty = scale_penalty(grid.n(), both[0]);
    for (const Contrast& contrast : both)
      path[contrast.at] = larger(path[contrast.at], totals.score(contrast, deviation, penalty));
  }
}

struct Peak {
  Index at;
  double score;
};

// The contrasts of one bandwidth on the grid that score more than `floor`.
std::vector<Peak> scores_above(const ContrastScorer& scorer, Index width, double floor) {
  poll_interrupt_after(scorer.n());
  const auto totals = scorer.totals();
  const Sweep<double> sweep = scorer.sweep(width);
  const double bar = sweep.bar(floor);
  std::vector<Peak> high;
  for (Index k = width, stride = ScanGrid::stride(width); k + width <= totals.n; k += stride) {
    if (sweep.difference(totals, k) < bar) continue;
    if (const double score = sweep.score(totals, k); score > floor) high.push_back({k, score});
  }
  return high;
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

Indices find_candidates(const ContrastScorer& scorer, const ScanGrid& grid, double floor) {
  Indices candidates;
  for (const Index width : grid.bandwidths()) {
    const std::vector<Peak> high = scores_above(scorer, width, floor);
    const Index count = length_of(high);
    for (Index i = 0; i < count; ++i) {
      const auto [k, score] = high[i];
      bool is_peak = true;
      for (Index j = std::max<Index>(i - kNeighbours, 0); j < std::min(i + kNeighbours + 1, count);
           ++j) {
        const bool is_near = std::abs(high[j].at - k) <= kNeighbours * ScanGrid::stride(width);
        if (is_near && high[j].score > score + kTiedScores) is_peak = false;
      }
      if (is_peak) candidates.push_back(best_split(scorer.sums(), k - width, k + width, k, true));
    }
  }
  for (const Contrast& contrast : grid.ends()) {
    if (scorer.score(contrast) <= floor) continue;
    poll_interrupt();
    candidates.push_back(best_split(scorer.sums(), contrast.from, contrast.to, contrast.at, true));
  }
  return candidates;
}

Indices find_candidates(View<Contrast> contrasts, View<double> scores, const ChangeFit& fit,
                        double floor) {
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

Values scan_path(const ContrastScorer& scorer, const ScanGrid& grid) {
  Values path = tabulate(grid.n() + 1, [](Index /*k*/) { return -HUGE_VAL; });
  // Wide bandwidths have the smallest penalty, so few scores of narrow ones can still count.
  std::vector<Sweep<double>> sweeps;
  for (const Index width : grid.bandwidths()) sweeps.insert(sweeps.begin(), scorer.sweep(width));
  constexpr Index kTile = kTileRows<double> / 2;
  for (Index from = 0; from < grid.n(); from += kTile) {
    if (from % kLongSeries == 0) poll_interrupt();
    for (const Sweep<double>& sweep : sweeps)
      raise_path(scorer, sweep, from, from + kTile, path.data());
  }
  for (const Sweep<double>& sweep : sweeps) raise_ends(scorer, grid, sweep.width, path);
  for (double& score : path) score = score == -HUGE_VAL ? std::nan("") : score;
  return path;
}

Values path_through(View<Contrast> contrasts, View<double> scores, Index n) {
  Values path = undefined_path(n);
  for (Index i = 0; i < scores.size(); ++i) {
    poll_interrupt_after(contrasts[i].left());
    const Index next = i + 1 < scores.size() && contrasts[i].is_like(contrasts[i + 1]) ? i + 1 : i;
    const Index steps = std::max<Index>(contrasts[next].at - contrasts[i].at, 1);
    for (Index step = 0; step < steps; ++step) {
      const double score = scores[i] + (scores[next] - scores[i]) * static_cast<double>(step) /
                                           static_cast<double>(steps);
      double& highest = path[contrasts[i].at + step];
      highest = highest >= score ? highest : score;
    }
  }

  // Near the ends the points are far apart.
  for (Index k = 1, known = 0; k < n; ++k) {
    if (std::isnan(path[k])) continue;
    for (Index between = known + 1; known > 0 && between < k; ++between) {
      path[between] = path[known] + (path[k] - path[known]) * static_cast<double>(between - known) /
                                        static_cast<double>(k - known);
    }
    known = k;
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
