#include "segment/trend.hpp"

#include "model/outliers.hpp"
#include "runtime/threads.hpp"
#include "segment/best_changes.hpp"
#include "segment/season_changes.hpp"

namespace breakstat {
namespace {

ScorePtr score_for(Trend trend, Aspect changing, const Setting& setting, const Tuning& tuning) {
  const Covariates& covariates = setting.covariates;
  if (changing == Aspect::kSeason)
    return score_coefficients(setting.season.columns(covariates.times()), setting.sizes);
  if (changing == Aspect::kCoefficients)
    return score_coefficients(covariates.columns({}, true, has_own_slopes(trend)), setting.sizes);
  if (trend == Trend::kBends) return score_bends(covariates.times(), setting.sizes);
  if (trend == Trend::kPiecewise)
    return score_lines(covariates.times(), setting.sizes, 2 * tuning.bend_penalty);
  return score_steps(setting.sizes);
}

Search search_under(Trend trend, Standardised data, const Setting& setting, Aspect changing,
                    const SearchOptions& options) {
  ScorePtr score = score_for(trend, changing, setting, options.tuning);
  Background background = setting.weighted_background(trend == Trend::kSteady, changing);
  Problem problem = pose_problem(std::move(data), std::move(background), std::move(score),
                                 options.orders, options.tuning);
  if (changing == Aspect::kSeason) problem.fewest = shortest_season(setting);
  if (options.fewest_scores > 0) {
    problem.fewest = std::min(options.fewest_scores, problem.n() / 4);
    problem.noise.of_scores = true;
    problem.noise.tail_start = HUGE_VAL;
  }
  return search(std::move(problem), options.tuning, options.bandwidths);
}

// The least penalised deviance on a path. Its changes count only if they are significant.
struct Cost {
  double value = HUGE_VAL;
  bool has_changes = false;

  // Each change pays `each` beside the penalty of its place.
  Cost(const Search& found, double each, const Tuning& tuning) {
    const auto n = static_cast<double>(found.problem.n());
    for (const auto [changes, deviance] : found.path) {
      if (changes > 0 && found.evidence <= tuning.usual_score) break;
      const auto count = static_cast<double>(changes);
      const double cost = deviance * n / (n + tuning.lost_values) +
                          count * (2 * log(n / larger(count, 1.0)) + each);
      if (cost >= value) continue;
      value = cost;
      has_changes = changes > 0;
    }
  }
};

struct Choice {
  Trend trend;
  bool close_call;
};

Choice choose_trend(const Search& steps, const Search& lines, const SearchOptions& options) {
  const Tuning& tuning = options.tuning;
  const double each = tuning.staircase_penalty * lines.persistence;
  const Cost of_steps(steps, each, tuning);
  const Cost of_lines(lines, each + tuning.bend_penalty, tuning);
  // Among many channels, some look like a line by chance.
  const double slope = tuning.slope_penalty + 2 * log(static_cast<double>(options.channels));
  const double lead = of_steps.value - of_lines.value - slope;
  constexpr double kCloseCall = 2;
  const bool close_call = abs(lead) < kCloseCall && steps.evidence > tuning.usual_score;
  if (lead <= 0) return {Trend::kNone, close_call};
  return {of_lines.has_changes ? Trend::kPiecewise : Trend::kSteady, close_call};
}

// With a given number of changes, the best fits with so many compete.
Choice choose_among_best(const Search& steps, const Search& steady, const Search& lines,
                         Index count, const Tuning& tuning) {
  const auto cost = [&](const Search& found) {
    const Index shortest = found.problem.shortest();
    if (shortest * std::max<Index>(count + 1, 3) > found.problem.n()) return HUGE_VAL;
    std::vector<ChannelFit> fit;
    fit.emplace_back(found.problem, found.changes);
    fit_best_changes(fit, Values{1}, count, shortest);
    const auto slopes =
        static_cast<double>(found.problem.score->parameters() - 1) * static_cast<double>(count + 1);
    return fit[0].noise().deviance() + tuning.slope_penalty * slopes;
  };
  const double of_steady = cost(steady) + tuning.slope_penalty;
  const double of_lines = count > 0 ? cost(lines) : HUGE_VAL;
  if (cost(steps) <= smaller(of_steady, of_lines)) return {Trend::kNone, false};
  return {of_steady <= of_lines ? Trend::kSteady : Trend::kPiecewise, false};
}

}  // namespace

TrendSearch search_series(View<double> series, const Setting& setting, Trend trend, Aspect changing,
                          const SearchOptions& options) {
  // Where the coefficients change, a regressor's large values look like spikes. Scores are
  // bounded already, and their rare large values are what keeps their mean in place.
  const bool keeps_spikes = changing != Aspect::kMean || options.fewest_scores > 0;
  Indices spikes;
  const auto without_spikes = [&](bool with_line) {
    return keeps_spikes ? standardise(series)
                        : remove_spikes(series, setting.background(with_line), &spikes);
  };
  const auto under = [&](Trend form, Standardised data) {
    return search_under(form, std::move(data), setting, changing, options);
  };
  if (trend != Trend::kAuto)
    return {under(trend, without_spikes(trend != Trend::kNone)), trend, false, spikes};

  const Standardised level = without_spikes(false);
  Search steps;
  Search lines;
  parallel_for(2, options.threads, [&] {
    return [&](Index task) {
      (task == 0 ? lines : steps) = under(task == 0 ? Trend::kPiecewise : Trend::kNone, level);
    };
  });
  const auto [chosen, close_call] = options.changes
                                        ? choose_among_best(steps, under(Trend::kSteady, level),
                                                            lines, *options.changes, options.tuning)
                                        : choose_trend(steps, lines, options);
  if (chosen == Trend::kNone) return {std::move(steps), chosen, close_call, spikes};

  // The result must be that of naming the trend, and a slope can hide spikes.
  Standardised sloping = without_spikes(true);
  if (chosen == Trend::kSteady || level.values != sloping.values)
    lines = under(chosen, std::move(sloping));
  return {std::move(lines), chosen, close_call, spikes};
}

}  // namespace breakstat
