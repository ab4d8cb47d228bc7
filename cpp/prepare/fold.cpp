#include "prepare/fold.hpp"

#include <numeric>

#include "model/background.hpp"
#include "model/steps.hpp"
#include "noise/autoregression.hpp"
#include "noise/quantile.hpp"
#include "partition/exact.hpp"
#include "partition/pieces.hpp"
#include "prepare/outliers.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// Of the middle half, which a holiday or a step in some turns does not move.
double trimmed_mean(Span<double> values) {
  poll_interrupt_after(values.size());
  const Index cut = (values.size() + 1) / 4;
  if (cut > 0) {
    order_statistic(values, cut);
    order_statistic(values.slice(cut, values.size()), values.size() - 2 * cut);
  }
  return values.empty() ? 0 : mean_of_stretch(values, cut, values.size() - cut);
}

// A step or a holiday must not blur into a whole turn. Errors of the shape would need a step in
// each turn, so there are fewer than that.
Values robust_level(View<double> x, View<double> times, double period, double turns) {
  const Regressors line{copy_of(times)};
  Values best;
  double least = HUGE_VAL;
  for (Indices steps;
       static_cast<double>(steps.size()) <= std::clamp(turns - 1, 0.0, Tuning::kMostStepsInFold);) {
    const Values rest = remove_fits(line, x, steps);
    Values tame = rest;
    pull_in(tame);
    Values level = moving_level(tame, times, period);
    const double squares =
        sum_over(0, x.size(), [&](Index t) { return square(rest[t] - level[t]); });
    if (squares >= least) break;
    for (Index t = 0; t < x.size(); ++t) level[t] += x[t] - rest[t];
    best = std::move(level);
    least = squares;
    const Index at = estimate_change(rest, 0);
    if (std::binary_search(steps.begin(), steps.end(), at)) break;
    steps.insert(std::lower_bound(steps.begin(), steps.end(), at), at);
  }
  return best;
}

}  // namespace

Values moving_level(View<double> x, View<double> times, double period) {
  const Index n = x.size();
  const auto [first, last] = value_range(times);
  const auto width = static_cast<Index>(
      std::clamp(std::round(period / (last - first + 1) * static_cast<double>(n)), 2.0,
                 static_cast<double>(n)));
  Values sums = zeros(n + 1);
  std::partial_sum(x.begin(), x.end(), sums.begin() + 1);
  const auto mean_from = [&](Index from) {
    return (sums[from + width] - sums[from]) / static_cast<double>(width);
  };
  const double slope =
      (mean_from(n - width) - mean_from(0)) / static_cast<double>(std::max<Index>(n - width, 1));
  return tabulate(n, [&](Index t) {
    const Index centred = t - width / 2;
    const Index from = std::clamp<Index>(centred, 0, n - width);
    return mean_from(from) + slope * static_cast<double>(centred - from);
  });
}

Fold::Fold(View<double> x, View<double> times, double period) : times_(times), period_(period) {
  const Index n = x.size();
  means_ = zeros(static_cast<Index>(smaller(std::ceil(period), static_cast<double>(n) / 2)));
  cell_ = tabulate(n, [&](Index t) { return phase_cell(times[t], period, cells()); });
  const auto fold_about = [&](const Values& level) {
    deviations_ = tabulate(n, [&](Index t) { return x[t] - level[t]; });
    average(deviations_);
  };
  fold_about(moving_level(x, times, period));
  // Across gaps the shape leaks into that level, so it is taken out for a second one.
  const auto [first, last] = value_range(times);
  fold_about(robust_level(tabulate(n, [&](Index t) { return x[t] - means_[cell_[t]]; }), times,
                          period, (last - first + 1) / period));
  const auto error = [&](Index t) { return deviations_[t] - means_[cell_[t]]; };
  const Values tame = winsorise(tabulate(n, error));
  for (Index t = 0; t < n; ++t) deviations_[t] = means_[cell_[t]] + tame[t];
  const double squares = sum_over(0, n, [&](Index t) { return square(error(t)); });
  variance_ = larger(squares / static_cast<double>(n - cells()), kExactFit) *
              static_cast<double>(cells()) / static_cast<double>(n);
  const double products = sum_over(1, n, [&](Index t) { return error(t) * error(t - 1); });
  persistence_ = products / larger(squares, kExactFit);
}

void Fold::average(View<double> deviations) {
  Values counts = zeros(cells());
  for (const Index c : cell_) ++counts[c];
  Indices ends(cells());
  for (Index c = 1; c < cells(); ++c) ends[c] = ends[c - 1] + static_cast<Index>(counts[c - 1]);
  Values sorted = zeros(deviations.size());
  for (Index t = 0; t < deviations.size(); ++t) sorted[ends[cell_[t]]++] = deviations[t];
  for (Index c = 0; c < cells(); ++c)
    means_[c] = trimmed_mean(Span<double>(sorted).slice(c == 0 ? 0 : ends[c - 1], ends[c]));
  sizes_ = Sizes(counts);
}

Values Fold::without_waves(Index harmonics) const {
  const Values frequencies = harmonics_of(static_cast<double>(cells()), harmonics);
  const Values phases = tabulate(cells(), [](Index c) { return static_cast<double>(c); });
  const Background waves(wave_columns(frequencies, phases), true, sizes_);
  return remove_steps(waves.adjust(sizes_.times_roots(means_), {}).values, {}, sizes_);
}

Values Fold::unweighted(Values y) const {
  for (Index c = 0; c < cells(); ++c) y[c] /= sizes_.root(c);
  return y;
}

// Fisher's ratio for the moves at these edges, beyond the waves. The error is how much the turns
// disagree on them, so slow noise and steps that happen once count against a pattern.
double Fold::repetition(View<double> waves, View<Index> edges) const {
  struct Visit {
    Index level = -1;
    double count = 0;
    double sum = 0;
  };
  std::vector<Visit> visits(1);
  for (Index t = 0; t < length_of(cell_); ++t) {
    const Index level = std::upper_bound(edges.begin(), edges.end(), cell_[t]) - edges.begin();
    if (visits.back().level != level) visits.push_back({level});
    ++visits.back().count;
    visits.back().sum += deviations_[t] - (waves.empty() ? 0 : waves[cell_[t]]);
  }
  std::vector<Visit> moves(edges.size() + 1);  // Into each level, with weights for counts.
  double squares = 0;
  for (Index r = 2; r < length_of(visits); ++r) {
    const Visit& before = visits[r - 1];
    const double weight = 1 / (1 / before.count + 1 / visits[r].count);
    const double move = visits[r].sum / visits[r].count - before.sum / before.count;
    moves[visits[r].level].count += weight;
    moves[visits[r].level].sum += weight * move;
    squares += weight * square(move);
  }
  const double explained = sum_over(0, length_of(moves), [&](Index i) {
    return square(moves[i].sum) / larger(moves[i].count, 0.5);
  });
  const auto freedom = static_cast<double>(length_of(visits) - 2 - length_of(moves));
  if (freedom < 1) return 0;
  return explained / static_cast<double>(moves.size()) /
         larger((squares - explained) / freedom, kExactFit * static_cast<double>(cell_.size()));
}

bool Fold::repeats(View<Index> edges, View<double> waves) const {
  return repetition(waves, edges) >
         larger(Tuning::kRepetitionOfAll / static_cast<double>(edges.size() + 1),
                Tuning::kRepetition);
}

Pattern Fold::pattern_of(Values table, Indices edges) const {
  const bool fits_levels = are_few_columns(static_cast<double>(edges.size()), length_of(cell_));
  return {period_, std::move(table), fits_levels ? std::move(edges) : Indices(),
          variance_ / static_cast<double>(cells())};
}

Fold::Shape Fold::every_phase(bool is_certain) const {
  const Indices edges = tabulate(cells() - 1, [](Index c) { return c + 1; });
  const double bar = 2 + 2 * Tuning::kClearSeason / static_cast<double>(cells());
  if (!is_certain && repetition({}, edges) < bar) return {means_};
  return {means_, pattern_of(means_, edges), false};
}

Fold::Shape Fold::waves_or_levels() const {
  // Schwarz's penalty for a parameter, in the long-run variance.
  const double memory = std::clamp(persistence_, 0.0, Tuning::kMostMemoryAtEdge);
  const double unit = log(static_cast<double>(cells())) * variance_ * (1 + memory) / (1 - memory);
  struct Levels {
    Indices edges;
    Values table;
    double cost;
  };
  const auto fit_levels = [&](Values y, double parameters) {
    Indices edges = penalised_steps(y, sizes_, 2 * unit);
    const Values left = remove_steps(y, edges, sizes_);
    for (Index c = 0; c < cells(); ++c) y[c] -= left[c];
    parameters += 2 * static_cast<double>(edges.size());
    return Levels{std::move(edges), unweighted(std::move(y)),
                  sum_of_squares<double>(left, 0) + unit * parameters};
  };
  const Values beyond = without_waves(Tuning::kLongHarmonics);
  Values waves = unweighted(beyond);
  for (Index c = 0; c < cells(); ++c) waves[c] = means_[c] - waves[c];
  const Levels alone = fit_levels(sizes_.times_roots(means_), 0);
  const Levels beside = fit_levels(beyond, 2 * Tuning::kLongHarmonics);
  const bool needs_waves = beside.cost < alone.cost;
  const Indices& edges = needs_waves ? beside.edges : alone.edges;
  if (!repeats(edges, waves)) return {waves};
  if (!needs_waves) return {alone.table, pattern_of(alone.table, alone.edges), false, edges};
  for (Index c = 0; c < cells(); ++c) waves[c] += beside.table[c];
  return {waves, pattern_of(beside.table, beside.edges), true};
}

bool Fold::is_smooth() const {
  const double unit = log(static_cast<double>(cell_.size())) * variance_;
  const Regressors phases{tabulate(cells(), [](Index c) { return static_cast<double>(c); })};
  // The first piece goes on from the last, and so is free.
  const double of_pieces =
      fit_pieces(phases, sizes_.times_roots(means_), sizes_, 2 * unit, 3).cost - 2 * unit;
  for (Index h = 1; h <= Tuning::kLongHarmonics; ++h) {
    const double cost =
        sum_of_squares<double>(without_waves(h), 0) + unit * static_cast<double>(2 * h + 1);
    if (cost < of_pieces) return true;
  }
  return false;
}

}  // namespace breakstat
