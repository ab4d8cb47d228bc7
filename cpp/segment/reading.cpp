#include "segment/reading.hpp"

#include "model/drift.hpp"
#include "segment/pilot.hpp"

namespace breakstat {
namespace {

// All prices are in twice the log-likelihood, and were set on the tuned shapes of bench/shapes.py.

// This lies below a pilot's price, since the question here is not whether the series changes but
// how. Where changes are dense, each has few places to choose from.
double price_in_contest(Index n, Index count) {
  constexpr double kLeast = 6;  // Below that, a staircase would pay on any short line.
  return larger(3 * std::log(static_cast<double>(n) / static_cast<double>(count)) - 1, kLeast);
}

// On top of that of their changes.
double price_of_slopes(View<Turn> turns) {
  constexpr double kFirstSlope = 8.5;  // Steps keep a series that lines fit only a little better.
  constexpr double kBendAtJump = 6;
  return kFirstSlope +
         kBendAtJump * static_cast<double>(std::count(turns.begin(), turns.end(), Turn::kBoth));
}

Values around_joined_lines(const LineFit& fit, View<Turn> turns) {
  const std::vector<Line> lines =
      fit_lines(fit.regressors(), fit.series(), fit.changes(), turns).lines;
  Values residuals;
  auto line = lines.begin();
  for_each_segment(fit.changes(), fit.n(), [&](Index /*from*/, Index to) {
    extend(residuals, to, [&, own = *line++](Index t) {
      return fit.series()[t] - own.at_row(fit.regressors(), t);
    });
  });
  return residuals;
}

// Within the steps of a staircase, a smooth curve still rises towards the next. These are the
// residuals once the segments have been tilted that way, by as much as fits best.
Values after_tilting(const StepFit& steps) {
  const Values levels = segment_means(steps.series(), steps.changes());
  Values middles;
  for_each_segment(steps.changes(), steps.n(), [&](Index from, Index to) {
    middles.push_back(0.5 * static_cast<double>(from + to - 1));
  });
  Values tilt;
  Index j = 0;
  for_each_segment(steps.changes(), steps.n(), [&](Index /*from*/, Index to) {
    const Index before = std::max<Index>(j - 1, 0);
    const Index after = std::min(j + 1, length_of(levels) - 1);
    const double slope = (levels[after] - levels[before]) / (middles[after] - middles[before]);
    extend(tilt, to, [slope, middle = middles[j++]](Index t) {
      return slope * (static_cast<double>(t) - middle);
    });
  });
  const View<double> residuals = steps.residuals();
  const double share = larger(Stretch<1>({tilt}, residuals, 0, steps.n()).slopes[0], 0.0);
  return tabulate(steps.n(), [&](Index t) { return residuals[t] - share * tilt[t]; });
}

// How many independent values would tell as much about the mean.
double effective_length(View<double> residuals, OrderRange orders) {
  return static_cast<double>(residuals.size()) * autocovariance(residuals, 0) /
         Whitener(residuals, orders).long_run_variance();
}

// A rough look that spares most long series the search for lines. No stair of a staircase is so
// steep without a clear tilt beside it, and a bend would show in the scan of the residuals.
bool leaves_nothing_for_lines(const StepFit& steps, const Regressors& times) {
  constexpr double kSteep = 15;
  const Values scores = steps.scores();
  if (steps.n() <= kLongStretch ||
      std::any_of(scores.begin(), scores.end(), [](double score) { return score < kSteep; }))
    return false;

  const View<double> residuals = steps.residuals();
  double own_slopes = 0;
  double moment = 0;
  double products = 0;
  for_each_segment(steps.changes(), steps.n(), [&](Index from, Index to) {
    const Stretch<1> line(times, residuals, from, to);
    own_slopes += line.slopes[0] * line.moments[0];
    moment += line.moments[0];
    products += line.products(0, 0);
  });
  constexpr double kChanceSlope = 5;  // Well below what a first slope costs.
  const double variance = steps.model().long_run_variance();
  const auto segments = static_cast<double>(scores.size() + 1);
  if (square(moment) > kChanceSlope * variance * products ||
      own_slopes > (segments + 3 * sqrt(2 * segments)) * variance)
    return false;

  constexpr double kChanceScore = 1.5;
  ContrastScorer scorer;
  scorer.set_series(residuals);
  scorer.set_noise(residuals, steps.model());
  return scorer.scan({steps.n(), ScanGrid::default_bandwidths(steps.n())}) < kChanceScore;
}

// The deviance of each reading, and for the two rivals also that plus their prices.
struct Contest {
  double flat, steps, lines;
  double cost_of_steps, cost_of_lines;
  bool needs_slopes;  // Whether the lines are clearly better than steps at their own changes.
};

Contest hold_contest(const Steps& level, const StepFit& pilot, const LineFit& lines,
                     const Background& background, OrderRange orders) {
  const auto deviance = [&](View<double> residuals) {
    return pilot.freedom() * Whitener(residuals, orders).deviance();
  };
  const std::vector<Turn> turns = turns_of(lines);
  Contest contest{};
  contest.flat = deviance(level.residuals());
  contest.lines = deviance(around_joined_lines(lines, turns));
  // The test may find a step that the pilot does not.
  contest.steps = pilot.changes().empty()
                      ? deviance(OneStep(level.residuals(), 0, background).residuals())
                      : deviance(pilot.residuals());
  contest.needs_slopes =
      !turns.empty() && deviance(Steps(level.scores(), lines.locations(), background).residuals()) >
                            contest.lines + price_of_slopes(turns);

  // Where such lines do with few changes, a staircase gets only half its rebate for having many.
  const Index step_count = std::max<Index>(pilot.changes().size(), 1);
  const Index turn_count = length_of(turns);
  const Index fewest = contest.needs_slopes ? std::min(step_count, turn_count) : step_count;
  const double each =
      0.5 * (price_in_contest(pilot.n(), step_count) + price_in_contest(pilot.n(), fewest));
  constexpr double kChanceTilt = 2;
  const double tilt = pilot.changes().empty() ? 0 : contest.steps - deviance(after_tilting(pilot));
  contest.cost_of_steps =
      contest.steps + each * static_cast<double>(step_count) + larger(tilt - kChanceTilt, 0.0);
  contest.cost_of_lines =
      contest.lines + each * static_cast<double>(turn_count) + price_of_slopes(turns);
  return contest;
}

}  // namespace

bool wanders(View<double> around_level, View<double> around_lines, OrderRange orders) {
  if (autocovariance(around_lines, 0) < kExactFit) return false;
  if (diagnose_drift(standardise(around_level).values, {}) == Drift::kRandomWalk) return true;
  // Half the 5% points of Dickey and Fuller (1979). They may widen for a long series, where
  // stationary noise lies far above them, and must narrow for a short one, where it does not.
  const auto n = static_cast<double>(around_level.size());
  const double bound = smaller(std::clamp(n / 50, 7.0, 15.0), n / 7);
  return effective_length(around_level, orders) < bound &&
         effective_length(around_lines, orders) < 1.5 * bound;
}

Reading choose_reading(View<double> x, const StepFit& steps, const Covariates& covariates,
                       const Background& background, OrderRange orders, bool allows_lines) {
  const Regressors times{covariates.times()};
  if (leaves_nothing_for_lines(steps, times)) return {Trend::kNone, false};
  const Steps level(x, {}, background);
  const LineFit lines = allows_lines ? keep_beyond_doubt(fit_pilot<LineProfile>(
                                           x, times, steps.locations(), orders, background))
                                     : LineFit(x, times, {}, orders, background);
  const Contest contest = hold_contest(level, steps, lines, background, orders);
  const bool lines_differ = lines.changes().empty() || contest.needs_slopes;
  const bool lines_win = lines_differ && contest.cost_of_lines < contest.cost_of_steps;
  constexpr double kCloseCall = 2;
  const bool close_call = lines_differ &&
                          abs(contest.cost_of_steps - contest.cost_of_lines) < kCloseCall &&
                          larger(contest.cost_of_steps, contest.cost_of_lines) < contest.flat;
  if (lines_win && contest.needs_slopes) return {Trend::kPiecewise, close_call};

  // Noise seldom gains so much. Where a step does, the test would find it, and the line has to step
  // in.
  constexpr double kSomething = 10;
  const bool would_be_cut = !steps.changes().empty() && contest.lines < contest.flat;
  const bool slopes =
      lines_win &&
      (would_be_cut || contest.flat - smaller(contest.steps, contest.lines) > kSomething);
  // Steps would cut up a random walk, which the test for lines is built to withstand.
  const bool steps_fail = !steps.changes().empty() &&
                          contest.cost_of_steps > smaller(contest.flat, contest.cost_of_lines);
  if (allows_lines && (slopes || steps_fail) &&
      wanders(level.residuals(), lines.residuals(), orders))
    return {Trend::kPiecewise, close_call};
  return {slopes ? Trend::kSteady : Trend::kNone, close_call};
}

}  // namespace breakstat
