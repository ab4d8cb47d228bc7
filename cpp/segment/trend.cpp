#include "segment/trend.hpp"

#include "model/outliers.hpp"
#include "runtime/threads.hpp"

namespace breakstat {
namespace {

Search search_under(Trend trend, Standardised data, const Setting& setting, bool in_coefficients,
                    const SearchOptions& options) {
  const Covariates& covariates = setting.covariates;
  ScorePtr score = score_steps(setting.sizes);
  if (in_coefficients) {
    score =
        score_coefficients(covariates.columns({}, true, trend == Trend::kPiecewise), setting.sizes);
  } else if (trend == Trend::kPiecewise) {
    score = score_lines(covariates.times(), setting.sizes, 2 * options.tuning.bend_penalty);
  }
  Background background = setting.weighted_background(trend == Trend::kSteady, !in_coefficients);
  Problem problem = pose_problem(std::move(data), std::move(background), std::move(score),
                                 options.orders, options.tuning);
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

}  // namespace

TrendSearch search_series(View<double> series, const Setting& setting, Trend trend,
                          bool in_coefficients, const SearchOptions& options) {
  // Where the coefficients change, a regressor's large values look like spikes. Scores are
  // bounded already, and their rare large values are what keeps their mean in place.
  const bool keeps_spikes = in_coefficients || options.fewest_scores > 0;
  const auto without_spikes = [&](bool with_line) {
    return keeps_spikes ? standardise(series)
                        : remove_spikes(series, setting.background(with_line));
  };
  const auto under = [&](Trend form, Standardised data) {
    return search_under(form, std::move(data), setting, in_coefficients, options);
  };
  if (trend != Trend::kAuto) return {under(trend, without_spikes(trend != Trend::kNone)), trend};

  const Standardised level = without_spikes(false);
  Search steps;
  Search lines;
  parallel_for(2, options.threads, [&] {
    return [&](Index task) {
      (task == 0 ? lines : steps) = under(task == 0 ? Trend::kPiecewise : Trend::kNone, level);
    };
  });
  const auto [chosen, close_call] = choose_trend(steps, lines, options);
  if (chosen == Trend::kNone) return {std::move(steps), chosen, close_call};

  // The result must be that of naming the trend, and a slope can hide spikes.
  Standardised sloping = without_spikes(true);
  if (chosen == Trend::kSteady || level.values != sloping.values)
    lines = under(chosen, std::move(sloping));
  return {std::move(lines), chosen, close_call};
}

}  // namespace breakstat
