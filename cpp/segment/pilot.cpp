#include "segment/pilot.hpp"

#include "model/drift.hpp"
#include "segment/search.hpp"

namespace breakstat {
namespace {

// Counts and rounded values stay constant for a while by chance, and steps would fit them
// perfectly. This is the variance that their rounding hides.
double rounding_variance(View<double> x, View<double> without_background) {
  const auto move = [](auto later, auto earlier) {
    return choose(later == earlier, decltype(later)(HUGE_VAL), abs(later - earlier));
  };
  Lanes least(HUGE_VAL);
  Index t = 1;
  for (; t + kLanes <= x.size(); t += kLanes)
    least = smaller(least, move(Lanes::load_unaligned(&x[t]), Lanes::load_unaligned(&x[t - 1])));
  double unit = xsimd::reduce_min(least);
  for (; t < x.size(); ++t) unit = smaller(unit, move(x[t], x[t - 1]));
  // Steps without any noise move too seldom for that.
  return smaller(square(unit) / 12, difference_variance(without_background));
}

// Schwarz's price of a change, by the number of places that it could have had. Zhang and Siegmund
// (2007) charge three logarithms. This steeper price is the same for about 100 places, and lower
// for the short segments that an autoregression would explain away.
double price_of_change(double places) {
  constexpr double kLogarithms = 3.6;
  constexpr double kRebate = 0.8;
  return kLogarithms * std::log(places) - kRebate;
}

// How much of a gain in likelihood to believe. In a short series, changes and background together
// fit far more of the noise than their numbers tell.
double trust_in(const ChangeFit& fit, Index regressors) {
  constexpr Index kChosenPerRegression = 6;  // Its places and its noise, in coefficients.
  const Index own = regressors == 0 ? 0 : regressors + 1;
  const double used = 1 - fit.freedom(own == 0 ? 0 : own + kChosenPerRegression);
  return larger(fit.freedom(own) - 3 * square(used), 0.1);
}

// In a long series, a change more or less hardly moves the fit of the noise. So those without any
// support can go at once, and between long segments what a true one has cost is not won back.
constexpr Index kLongPilot = 5000;
constexpr Index kLongSegment = 1000;

// From too many changes to fewer and fewer, with the noise fitted anew each time. `price` is the
// most that the criterion charges for a change.
template <class Fit, class Criterion>
Fit thin_out(Fit fit, const Criterion& criterion, double price) {
  Indices best;
  double least = HUGE_VAL;
  double value = criterion(fit);
  while (const Index count = fit.changes().size()) {
    if (value < least) {
      least = value;
      best = fit.locations();
    }
    if (fit.n() > kLongSegment * count && value > least + 2 * price * static_cast<double>(count)) {
      value = HUGE_VAL;
      break;
    }
    constexpr double kKept = 0.75;  // Small steps, but only logarithmically many.
    fit.prune(HUGE_VAL, static_cast<Index>(kKept * static_cast<double>(count)));
    if (fit.n() > kLongPilot) fit.prune(0);
    fit.refine();
    fit.refit();
    value = criterion(fit);
  }

  // The criterion takes bursts of noise for segments; their scores do not.
  constexpr double kClearScore = 1.5;  // Above the usual 5% threshold of a scan.
  fit.start_from(best);
  settle(fit, kClearScore, false);
  if (criterion(fit) >= value) fit.start_from({});  // `value` is that without any change.
  return fit;
}

}  // namespace

StepFit fit_pilot(View<double> x, OrderRange orders, const Background& background) {
  // At first, all changes that independent noise would not explain.
  const Values plain = background.empty() ? Values() : background.adjust(x, {}).values;
  const View<double> scanned = background.empty() ? x : View<double>(plain);
  ContrastScorer independent;
  independent.set_series(scanned);
  independent.set_noise(difference_variance(scanned));
  const ScanGrid grid(x.size(), ScanGrid::default_bandwidths(x.size()));

  // Naming many locations takes less each than naming few.
  const auto criterion = [n = static_cast<double>(x.size()),
                          grain = rounding_variance(x, scanned)](const StepFit& fit) {
    const auto count = static_cast<double>(fit.changes().size());
    return n * trust_in(fit, 0) * std::log(fit.model().innovation_variance() + grain) +
           2 * fit.model().order() + (count == 0 ? 0 : count * price_of_change(n / count));
  };
  return thin_out(StepFit(x, find_candidates(independent, grid, 0), orders, background), criterion,
                  price_of_change(static_cast<double>(x.size())));
}

template <class Profile>
RegressionFit<Profile> fit_pilot(View<double> x, const Regressors& regressors, const Indices& hints,
                                 OrderRange orders, const Background& background) {
  // At first, an even grid.
  const Index n = x.size();
  const Index spacing = std::max(2 * shortest_regression(length_of(regressors)),
                                 static_cast<Index>(sqrt(static_cast<double>(n) / 2)));
  Indices changes = hints;
  for (Index piece = 1; piece < n / spacing; ++piece) changes.push_back(piece * n / (n / spacing));

  // Lines without any noise turn too seldom to be taken for rounding.
  const Values y = background.adjust(x, {}, regressors).values;
  const double turning =
      sum_along(2, n, [&](Index t) { return square(y[t] - 2 * y[t - 1] + y[t - 2]); });
  const double grain = smaller(rounding_variance(x, y), turning / static_cast<double>(6 * n));
  // The price does not fall with the number of changes, or any smooth curve would become a dozen
  // lines.
  const double price = price_of_change(static_cast<double>(n)) +
                       kChancePerRegressor * static_cast<double>(regressors.size() - 1);
  const auto criterion = [&](const RegressionFit<Profile>& fit) {
    return trust_in(fit, length_of(regressors)) * fit.noise().deviance(grain) +
           price * static_cast<double>(fit.changes().size());
  };
  return thin_out(RegressionFit<Profile>(x, regressors, changes, orders, background), criterion,
                  price);
}

template LineFit fit_pilot(View<double>, const Regressors&, const Indices&, OrderRange,
                           const Background&);
template CoefficientFit fit_pilot(View<double>, const Regressors&, const Indices&, OrderRange,
                                  const Background&);

void drop_doubtful(ChangeFit& pilot, Index channels) {
  if (pilot.changes().empty()) return;
  // With K changes, each needs a squared size of this times log(n / K). At 4, persistent noise is
  // rejected 8% of the time; at 5, dense true changes begin to go.
  constexpr double kLogarithms = 4.5;
  constexpr Doubt kWary{0, 1, 1, 4};
  pilot.doubt(kWary);
  // Of many channels, one would have such a change by chance.
  constexpr double kPerLogarithm = 4;
  const double handicap = kPerLogarithm * std::log(static_cast<double>(channels));
  const auto n = static_cast<double>(pilot.n());
  for (Index count = 0; count != pilot.changes().size() && !pilot.changes().empty();) {
    count = pilot.changes().size();
    const double usual = kLogarithms * std::log(n / static_cast<double>(count));
    // So far out in the tail, a size has Student's law, with about a segment's degrees of freedom.
    const double freedom = n / static_cast<double>(count + 1);
    pilot.prune_by_size(
        sqrt(usual + freedom * std::exp(usual / freedom) * std::expm1(handicap / freedom)));
    if (count != pilot.changes().size()) pilot.refit();
  }
}

std::optional<StepFit> fit_clear_changes(const OneStep& step, OrderRange orders,
                                         const Background& background) {
  // A rough look first spares nearly all series of noise the search.
  if (gain_of_further_change(step.scores(), step.location()) < kClearGain / 2) return {};
  StepFit pilot = keep_beyond_doubt(fit_pilot(step.scores(), orders, background));
  const double before = fit_yule_walker(step.residuals(), orders).innovation_variance();
  const double gain = static_cast<double>(step.scores().size()) *
                      std::log(before / pilot.model().innovation_variance());
  if (pilot.changes().size() < 2 || gain < kClearGain) return {};
  return pilot;
}

}  // namespace breakstat
