#include "describe/outline.hpp"

#include "describe/filters.hpp"
#include "model/steps.hpp"
#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "partition/pieces.hpp"
#include "statistic/contrast.hpp"

namespace breakstat {

Drawing::Drawing(View<double> series, const Covariates& covariates, const Indices& changes,
                 const Description& fit)
    : series_(series), covariates_(covariates), changes_(changes), fit_(fit) {
  const Values lines = lines_of(fit, changes);
  adjusted_ = tabulate(series.size(), [&](Index t) {
    return series[t] - (fit.fitted[covariates.row(t)] - lines[covariates.row(t)]);
  });
}

// At each row of the input.
Values Drawing::lines_of(const Description& fit, View<Index> changes) const {
  Values lines;
  reserve_long(lines, covariates_.input_rows());
  Index j = 0;
  for_each_segment(changes, series_.size(), [&](Index from, Index to) {
    extend(lines, covariates_.first_row(to), [&, origin = covariates_.start_time(from)](Index row) {
      return fit.levels[j] + fit.slopes[j] * (covariates_.time_of_row(row) - origin);
    });
    ++j;
  });
  return lines;
}

Values Drawing::residuals(const Standardised& data, const Outline& outline) const {
  return tabulate(series_.size(), [&](Index t) {
    const double line = outline.fit.fitted[covariates_.row(t)];
    return data.values[t] - half_difference(line, data.centre) / data.unit * 2;
  });
}

Outline Drawing::follow(const Standardised& data, double penalty) const {
  const Regressors times{covariates_.times()};
  const auto [changes, lines, cost] =
      fit_pieces(times, data.values, kEvenSizes, penalty, kShortestSegment, changes_);
  Outline outline{changes, {}, true};
  Description& fit = outline.fit;
  const Line* line = lines.data();
  for_each_segment(changes, series_.size(), [&](Index from, Index to) {
    const auto level_at = [&](double at) { return data.centre + data.unit * line_at(*line, at); };
    const double squares = sum_over(
        from, to, [&](Index t) { return square(data.values[t] - line->at_row(times, t)); });
    fit.levels.push_back(level_at(covariates_.start_time(from)));
    fit.slopes.push_back(data.unit * line->slopes[0]);
    fit.spreads.push_back(data.unit * sqrt(squares / static_cast<double>(to - from - 1)));
    if (from > 0) fit.after.push_back(level_at(time(from)));
    if (to < series_.size()) fit.before.push_back(level_at(time(to)));
    ++line;
  });
  fit.fitted = lines_of(fit, changes);
  return outline;
}

// The shares here are matters of taste, and were set by looking at plots of real series.
Outline Drawing::outline(View<Index> spikes, const Describe& describe) const {
  const Index n = series_.size();
  Values tame = adjusted_;
  for (const Index t : spikes) tame[t] = t > 0 ? tame[t - 1] : fit_.levels[0];
  const Standardised data = standardise(std::exchange(tame, {}));

  // A fifth of the standard deviation is about a twentieth of the height of a plot.
  Filters visible;
  visible.min_jump = data.unit / 5;
  Outline found{
      visible.apply(changes_, n, [&](const Indices& some) { return describe(some, false); }), fit_};
  if (found.changes != changes_) found.fit = describe(found.changes, true);
  found.fit.fitted = lines_of(found.fit, found.changes);
  found.fit.seasonal.clear();
  if (data.constant() || data.is_rounding()) return found;

  // Does that miss enough to be seen, and more than noise from one value to the next?
  const auto total = static_cast<double>(n);
  Values missed = remove_steps(residuals(data, found), found.changes);  // Spikes moved those.
  const double left = sum_of_squares<double>(missed, 0);
  if (!(left > total / 100)) return found;
  const double rough = squared_differences<double>(
                           remove_fits({covariates_.times()}, std::exchange(missed, {}), {})) /
                       2;
  if (rough >= 0.6 * left) return found;

  // Each piece has to beat that noise, to be visible, and to matter beside what all of them leave.
  const double by_chance = 4 * log(total) * rough / total;
  Outline drawn;
  double squares = 0;
  constexpr int kRounds = 3;
  double penalty = 0;
  for (int round = 0; round < kRounds; ++round) {
    const double last = std::exchange(penalty, std::max({by_chance, total / 200, squares / 5}));
    if (penalty == last) break;
    drawn = follow(data, penalty);
    squares = sum_of_squares<double>(residuals(data, drawn), 0);
  }
  const double cost = squares + by_chance * static_cast<double>(drawn.changes.size());
  return cost < 0.65 * left ? drawn : found;
}

Episodes Drawing::episodes(const Outline& outline, bool logarithmic) const {
  Episodes found = episodes_among(changes_, fit_, 0, logarithmic);
  if (!found.totals.empty() || !outline.wanders) return found;
  const double least_depth = kGrossDeviations * median(outline.fit.spreads);
  return episodes_among(outline.changes, outline.fit, least_depth, logarithmic);
}

// A change marks where the steepest part of a return is. The episode goes on until the series is
// back within a quarter of its depth, if what lies before that stands out of the noise.
Index Drawing::end_of_return(const Excess& excess, double depth, Index from, Index to,
                             Index limit) const {
  constexpr double kShareLeft = 0.25;
  constexpr Index kLongest = 4;  // Times the episode so far.
  limit = std::min(limit, to + kLongest * (to - from));
  Index end = to;
  double sum = 0;
  double most = 0;
  for (Index t = to; t < limit; ++t) {
    sum += excess(t) / depth - kShareLeft;
    if (sum > most) std::tie(end, most) = std::pair(t + 1, sum);
  }
  // A level that stays that high to the limit is a lasting change.
  if (end == to || 2 * (end - to) > limit - to) return to;
  Values later = tabulate(limit - end, [&](Index t) { return excess(end + t); });
  subtract_mean<double>(later);
  const double variance =
      larger(Autoregression(later, {1, 1}).long_run_variance(), autocovariance(later, 0));
  constexpr double kClearErrors = 3;
  const double tail = sum_over(to, end, excess);
  return square(tail) > square(kClearErrors) * variance * static_cast<double>(end - to) ? end : to;
}

Episodes Drawing::episodes_among(const Indices& changes, const Description& fit, double least_depth,
                                 bool logarithmic) const {
  Episodes episodes;
  const auto add_episode = [&](Index first, Index last) {
    const Index from = changes[first];
    const Index to = changes[last];
    const Index limit = contrast_among(changes, last, series_.size()).to;
    // It is short beside the stretches around it,
    if (4 * (to - from) > limit - contrast_among(changes, first, series_.size()).from) return false;
    const auto before = [&](Index t) {
      return fit.before[first] + fit.slopes[first] * (time(t) - time(from));
    };
    const Excess excess = [&](Index t) { return adjusted_[t] - before(t); };
    const double depth = sum_over(from, to, excess) / static_cast<double>(to - from);
    // and the levels on both sides are nearer to each other than to it.
    const double gap = fit.after[last] - before(to);
    if (!(abs(depth - gap / 2) > larger(2 * abs(gap), least_depth))) return false;
    const Index end = end_of_return(excess, depth, from, to, limit);
    episodes.edges.insert(episodes.edges.end(), {from, end});
    episodes.totals.push_back(sum_over(from, end, [&](Index t) {
      return logarithmic ? -exp(series_[t]) * std::expm1(-excess(t)) : excess(t);
    }));
    return true;
  };
  constexpr Index kMostStages = 3;
  const Index count = length_of(changes);
  for (Index first = 0; first + 1 < count; ++first) {
    for (Index last = first + 1; last < std::min(first + 1 + kMostStages, count); ++last) {
      if (!add_episode(first, last)) continue;
      first = last;
      break;
    }
  }
  return episodes;
}

}  // namespace breakstat
