#include "partition/elimination.hpp"

#include "model/shared_fit.hpp"
#include "noise/wandering_level.hpp"
#include "partition/exact.hpp"
#include "runtime/threads.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// A segment, and the width at which overlapping windows cover it.
struct Cover {
  Index start;
  Index end;
  Index width;
};

std::vector<Cover> covers_of(const Fit& fit, View<Index> bandwidths) {
  std::vector<Cover> covers;
  for_each_segment(fit.changes(), fit.n(), [&](Index start, Index end) {
    if (end - start < 2 * fit.shortest()) return;
    covers.push_back({start, end, end - start - 1});  // This has a single window.
    Index last = 0;
    for (const Index bandwidth : bandwidths) {
      // A window leaves a change a third of its places, and is at least twice as wide as the last.
      const Index width = std::max(bandwidth, divide_up(3 * fit.shortest(), 2));
      if (width >= 2 * last && 2 * width < end - start)
        covers.push_back({start, end, last = width});
    }
  });
  return covers;
}

// The best split of each segment, and of overlapping windows of many widths within it, where its
// score exceeds the floor: the seeded intervals of Kovács et al. (2023). For a width of 2 G, the
// noise has share(G) of the fit's variance.
template <class Share>
std::vector<Candidate> seed_changes(const Fit& fit, View<Index> bandwidths, double floor,
                                    const Share& share) {
  const Weighting noise = fit.weighting(0);
  const Screen may_gain =
      fit.size() == 1 ? fit[0].problem().score->screen(fit[0].residuals(), noise.persistence)
                      : nullptr;
  const auto search = [&](const Cover& cover, Fit::Scratch& scratch) {
    const auto [start, end, width] = cover;
    poll_interrupt_after(end - start);
    // No place pays less for its scale than the middle.
    const double least =
        square(larger(floor + scale_penalty(fit.n(), {0, width, 2 * width}), 0.0)) *
        noise.variance * share(width);
    std::vector<Candidate> found;
    for (Index from = start; from + width < end; from += width) {
      const Index to = std::min(from + 2 * width, end);
      if (may_gain && to - from == 2 * width && !may_gain(from, to, least)) continue;
      const Candidate best = fit.best_split(from, to, share((to - from) / 2), scratch);
      if (best.score > floor) found.push_back(best);
    }
    return found;
  };

  const std::vector<Cover> covers = covers_of(fit, bandwidths);
  std::vector<std::vector<Candidate>> parts(covers.size());
  parallel_for(length_of(covers), fit.threads(), [&] {
    return
        [&, scratch = Fit::Scratch()](Index i) mutable { parts[i] = search(covers[i], scratch); };
  });
  std::vector<Candidate> found;
  for (const auto& part : parts) found.insert(found.end(), part.begin(), part.end());
  return found;
}

// The mean square of the moves over `lag` values. Their mean, and the few at changes, do not count.
double usual_move(View<double> x, Index lag) {
  constexpr int kRounds = 6;
  const Index count = x.size() - lag;
  double centre = 0;
  double variance = HUGE_VAL;
  for (int round = 0; round < kRounds; ++round) {
    poll_interrupt_after(count);
    const auto move = [=, far = Tuning::kFarMove * sqrt(variance)](Index t) {
      return larger(smaller(x[t + lag] - x[t] - centre, far), -far);
    };
    centre += sum_along(0, count, move) / static_cast<double>(count);
    variance =
        sum_along(0, count, [=](Index t) { return square(move(t)); }) / static_cast<double>(count);
  }
  return variance;
}

}  // namespace

// The noise is an AR(1) from the moves of the series, as in Chakar et al. (2017). Its coefficient
// is the least that is likely.
std::vector<Candidate> first_candidates(const Fit& fit, View<Index> bandwidths,
                                        double least_score) {
  const View<double> x = fit[0].residuals();
  const double floor = fit[0].problem().noise.resolution;
  const double move = usual_move(x, 1) + floor;
  const double doubt =
      larger(Tuning::kDoubt / sqrt(static_cast<double>(fit.n())), Tuning::kLeastDoubt);
  const double likely = usual_move(x, 2) / move - 1 - doubt;
  const double persistence = std::clamp(likely, 0.0, kMostReflection);
  return seed_changes(fit, bandwidths, least_score, [&](Index bandwidth) {
    const double of_walk = (2 * square(static_cast<double>(bandwidth)) + 1) / 3;
    const double variance =
        move / 2 * smaller((1 + persistence) / square(1 - persistence), of_walk);
    return variance / fit[0].noise().long_run_variance();
  });
}

namespace {

// What a further change pays. That is never more than it takes to name its place.
double price_of_change(const Fit& fit) {
  const auto n = static_cast<double>(fit.n());
  const auto count = static_cast<double>(fit.changes().size());
  return smaller(fit.tuning().change_penalty * log(n / (kShortestSegment * count)),
                 2 * log(n / count));
}

// Twice the log of the likelihood ratio of a fit, less what its changes would gain by chance.
double net_gain(const Fit& fit, const Search& found) {
  const Tuning& tuning = fit.tuning();
  const ChangeScore& score = *found.problem.score;
  const Background& background = *found.problem.background;
  const auto n = static_cast<double>(fit.n());
  const auto count = static_cast<double>(fit.changes().size());

  const double rise = larger(found.rival - fit[0].noise().deviance(), kExactFit);
  const double wald =
      kExactFit + sum_over(0, length_of(fit.changes()), [&](Index j) { return fit.gain(j, 0); });
  // The changes may lie where the noise is larger than usual, or skewed, and then few values
  // decide.
  const double share =
      kExactFit + sum_over(0, length_of(fit.changes()), [&](Index j) {
        const auto [from, at, to] = fit.contrast(j);
        const double part = fit.gain(j, 0) / wald;
        return part / fit[0].noise().inflation(from, at, to, part * smaller(rise, wald));
      });
  const auto extra = static_cast<double>(score.parameters() - 1);
  const double freedom =
      larger(n - static_cast<double>(background.size()) - extra * (1 + count / 2), 0.0);
  double local = share * rise;
  if (count == 1) {
    // An autoregression can mimic much of a lone change, and few values say little about the
    // persistence. So it is also judged in its own noise, the more so where the share falls short.
    const double own = share * (1 - share) * wald / fit[0].overfit(tuning.hidden_levels);
    local = larger(local * std::pow(wald / rise, tuning.wald_weight),
                   smaller(share * local + own, rise));
  }
  const double lost = extra > 0 ? tuning.lost_values_of_lines : tuning.lost_values;
  const double ratio = local * freedom * share / (n * share + lost);

  const double paying = smaller(count, (count + tuning.few_changes) / 2);
  const double slow = paying * score.slow_parameters() +
                      (score.slow_parameters() - 1 + background.slow_columns()) / 2;
  // A true step makes the series look persistent, so the first pays only for what it leaves.
  const double persistence =
      larger(fit[0].noise().model().persistence(), 0.0) + (slow - 1) * found.persistence;
  return with_one_degree(ratio, count * extra) - (count - 1) * price_of_change(fit) -
         tuning.persistence_penalty * persistence;
}

// Records the best model without a change, which a fit with changes has to beat.
void set_rival(const ChannelFit& fit, Search& found) {
  const Problem& problem = fit.problem();
  const Sizes& sizes = problem.background->sizes();
  const View<double> left = fit.residuals();
  found.rival = fit.noise().deviance();
  const auto consider = [&](NoiseLikelihood noise, double penalty) {
    if (noise.deviance() + penalty >= found.rival) return;
    found.rival = noise.deviance() + penalty;
    found.rival_noise.emplace(std::move(noise), 1);
  };
  consider({wandering_errors(left), problem.noise}, problem.tuning.walk_penalty);
  if (problem.noise.orders.highest == 0) return;

  // Where it is the moves that are uneven, as in prices, the noise jumps whenever its weight does.
  if (!sizes.even()) {
    const Values plain = tabulate(problem.n(), [&](Index t) { return left[t] / sizes.root(t); });
    const Autoregression moves(plain, {1, 1});
    consider({sizes.times_roots(moves.innovations(plain)), problem.noise},
             moves.log_determinant() + Tuning::kPriceOfShape);
  }
  if (!problem.has_regressors) return;
  Regressors columns = problem.background->basis();
  for (const Values& column : problem.score->columns())
    columns.push_back(sizes.times_roots(column));
  if (columns.empty()) return;
  NoiseLikelihood noise(generalised_residuals(left, columns, problem.noise.orders), problem.noise);
  if (noise.deviance() < found.rival)
    found.persistence = std::clamp(noise.model().persistence(), found.persistence, 1.0);
  consider(std::move(noise), 0);
}

// One at a time among few changes, and a growing share among many, which keeps the rounds few.
Index most_to_drop(Index count) {
  constexpr Index kMany = Tuning::kManyChanges;
  return std::max<Index>(count * std::min(count, kMany) / (2 * kMany), 1);
}

// Those that can go at once: they score below 0, or the evidence is clear already and they gain
// less than they pay.
Index count_hopeless(const Fit& fit, double evidence) {
  const double price = evidence > fit.tuning().clear_score ? price_of_change(fit) : 0;
  return sum_over(0, length_of(fit.changes()), [&](Index j) {
    return Index{fit.scores()[j] < 0 || square(fit.sizes(j)[0]) < price};
  });
}

// Neighbours support each other, so a round drops none of those and the rest is fitted again.
void prune(Fit& fit, double bar) {
  while (fit.changes().size() > 1 && value_range(fit.scores()).first <= bar)
    fit.drop(bar, most_to_drop(length_of(fit.changes())));
}

// Drops the changes of a fit by turns, and records what each smaller fit is worth. As evidence,
// each of its changes pays the `handicap` too.
void eliminate(Fit fit, double handicap, Search& found) {
  const Tuning& tuning = fit.tuning();
  const double margin = found.problem.noise.of_scores ? tuning.margin_of_scores : tuning.margin;
  while (true) {
    const Index count = length_of(fit.changes());
    const Values& scores = fit.scores();
    const double gain = net_gain(fit, found);
    const double sure = gain - handicap * static_cast<double>(count);
    const Index strongest = std::max_element(scores.begin(), scores.end()) - scores.begin();
    found.evidence = larger(found.evidence, std::copysign(sqrt(abs(sure)), sure) - margin -
                                                scale_penalty(fit.n(), fit.contrast(strongest)));
    found.path.push_back({count, fit[0].noise().deviance()});
    // Many changes that are no evidence themselves must not ride on that of others.
    if (gain > found.gain && (handicap == 0 || sure > 0)) {
      found.gain = gain;
      found.deviance = fit[0].noise().deviance();
      found.changes = fit.changes();
    }
    // With fewer changes, a fit can win back no more than their penalty.
    const double penalty = tuning.change_penalty * log(static_cast<double>(fit.n()));
    if (count == 1 || gain + penalty * static_cast<double>(count) < found.gain) return;
    fit.drop(HUGE_VAL, std::max(most_to_drop(count), count_hopeless(fit, found.evidence)));
  }
}

}  // namespace

Problem with_least_lags(Problem problem) {
  OrderRange& orders = problem.noise.orders;
  orders.lowest =
      std::clamp(static_cast<Index>(problem.tuning.least_lags), orders.lowest, orders.highest);
  return problem;
}

Search search_changes(Problem problem, View<Index> bandwidths) {
  Search found{std::move(problem)};
  const Tuning& tuning = found.problem.tuning;
  Fit fit(ChannelFit(with_least_lags(found.problem), {}), false);
  found.persistence = std::clamp(fit[0].noise().model().persistence(), 0.0, 1.0);
  found.path.push_back({0, fit[0].noise().deviance()});
  if (fit.n() < 2 * fit.shortest()) return found;
  set_rival(fit[0], found);

  const Indices usual = ScanGrid::default_bandwidths(fit.n());
  std::vector<Candidate> candidates =
      first_candidates(fit, bandwidths.empty() ? View<Index>(usual) : bandwidths, 0);
  if (candidates.empty()) candidates.push_back({fit.n() / 2, 0});
  fit.add(std::move(candidates));
  eliminate(std::move(fit), 0, found);
  const Problem& own = found.problem;
  if (!own.has_steps()) return found;

  // Many large steps make the moves look like those of a walk, in which few candidates pass.
  const Indices plain =
      plain_steps(own.background->adjust(own.data->values, {}).values, own.background->sizes(),
                  own.noise.resolution, own.shortest(), found.changes);
  if (!plain.empty() && plain != found.changes) {
    eliminate({ChannelFit(with_least_lags(found.problem), plain), false},
              tuning.exact_penalty * found.persistence, found);
  }
  return found;
}

Indices Search::clear_changes(Index channels) const {
  return evidence - Pooling::handicap_among(channels, kUsualScanSize) > problem.tuning.clear_score
             ? changes
             : Indices();
}

Indices clear_steps(Standardised data, const Background& background, OrderRange orders) {
  return search_changes(
             pose_problem(std::move(data), background, score_steps(background.sizes()), orders))
      .clear_changes();
}

void select_changes(Fit& fit, View<Index> bandwidths, double bar) {
  // Each change that is dropped makes the noise look more persistent, and the others less sure.
  // Among many, that would go on until none is left.
  if (length_of(fit.changes()) >= Tuning::kManyChanges) fit.hold_noise();
  prune(fit, bar);
  // A change scores higher between its true neighbours than in a window, so weaker ones get a try.
  std::vector<Candidate> more = seed_changes(fit, bandwidths, bar - Tuning::kAllowance,
                                             [](Index /*bandwidth*/) { return 1.0; });
  if (more.empty()) return;
  fit.add(std::move(more));
  prune(fit, bar);
}

}  // namespace breakstat
