#include "describe/season_changes.hpp"

#include <iterator>

#include "estimate/effects.hpp"

namespace breakstat {
namespace {

Index count_below(const Indices& increasing, Index value) {
  return std::lower_bound(increasing.begin(), increasing.end(), value) - increasing.begin();
}

}  // namespace

SeasonChanges::SeasonChanges(const Analysis& found) : found_(found) {
  const Indices& changes = found.verdict.fit.changes();
  if (changes.empty()) return;
  const Features& features = found.path.pool.features();
  shift_ = fit_season_shift(features, 0, changes);
  if (value_range(shift_.sizes).second < least_size()) return;
  const Input& input = features.inputs[0];
  rest_ = tabulate(features.n(), [&](Index t) {
    return input.series[t] - shift_.values[input.setting.covariates.row(t)];
  });
}

// `gains` are those of change j between its neighbours.
bool SeasonChanges::could_lie_at(Index j, View<double> gains, Index place) const {
  // In twice the log-likelihood. Each coefficient lets the best place gain more by chance.
  const auto as_good =
      static_cast<double>(10 + 2 * found_.verdict.fit[0].problem().score->parameters());
  const auto [from, at, to] = found_.verdict.fit.contrast(j);
  return from < place && place < to &&
         (std::abs(place - at) <= found_.verdict.fit.shortest() ||
          gains[place - from] > gains[at - from] - as_good);
}

// A new level and a new shape can offset each other for up to half a turn.
void SeasonChanges::widen_intervals(Index number, SegmentOutcome& outcome) const {
  const Index reach = found_.path.pool[0].setting.shortest_season() / 4;
  for (auto* intervals : {&outcome.intervals, &outcome.simultaneous_intervals}) {
    if (intervals->empty()) continue;
    auto& [low, high] = (*intervals)[number];
    low = std::max<Index>(low - reach, 1);
    high = std::min(high + reach, found_.verdict.fit.n() - 1);
  }
}

void SeasonChanges::add_to(SegmentOutcome& outcome, std::optional<double> level,
                           const Job& job) const {
  const Fit& fit = found_.verdict.fit;
  const Indices in_mean = outcome.locations;
  const Values& pvalues = found_.verdict.pvalues;
  const ChangeIntervals intervals = found_.intervals(level, job);
  for (Index j = 0; j < length_of(pvalues); ++j) {
    if (shift_.sizes[j] < least_size()) continue;
    const View<double> gains = fit.profile(fit.terms(j), fit.contrast(j).from, fit.contrast(j).to);
    const auto partner = std::find_if(in_mean.begin(), in_mean.end(),
                                      [&](Index place) { return could_lie_at(j, gains, place); });
    if (partner != in_mean.end()) {
      if (!outcome.joint_changes.empty() && outcome.joint_changes.back() == *partner) continue;
      outcome.joint_changes.push_back(*partner);
      widen_intervals(count_below(outcome.locations, *partner), outcome);
      continue;
    }
    const auto insert = [j, number = count_below(outcome.locations, fit.changes()[j])](
                            auto& to, const auto& from) {
      if (!from.empty()) to.insert(to.begin() + number, from[j]);
    };
    insert(outcome.locations, fit.changes());
    insert(outcome.pvalues, pvalues);
    insert(outcome.intervals, intervals.pointwise);
    insert(outcome.simultaneous_intervals, intervals.simultaneous);
    outcome.season_changes.push_back(fit.changes()[j]);
  }
}

Description SeasonChanges::describe(const Analysis& mean, const Indices& changes,
                                    const Indices& own, bool details,
                                    const Confidence* confidence) const {
  Indices in_mean;
  std::set_difference(changes.begin(), changes.end(), own.begin(), own.end(),
                      std::back_inserter(in_mean));
  Description fit = mean.fit(in_mean, details, confidence);
  const Covariates& covariates = mean.path.pool[0].setting.covariates;
  for (Index j = 0; j < length_of(changes); ++j) {
    if (!std::binary_search(own.begin(), own.end(), changes[j])) continue;
    const Index number = count_below(found_.verdict.fit.changes(), changes[j]);
    const Index next = count_below(in_mean, changes[j]);
    const Index end =
        covariates.first_row(next < length_of(in_mean) ? in_mean[next] : covariates.n());
    const double start = covariates.start_time(j == 0 ? 0 : changes[j - 1]);
    fit.cut(j, covariates.start_time(changes[j]) - start, covariates.time_of_row(end - 1) - start);
    if (confidence != nullptr) {
      const Measured level{fit.before[j]};
      fit.effects.insert(fit.effects.begin() + j,
                         effect_of({level, level, {}}, {}, 1, *confidence, 0));
    }
    fit.sizes[j] = shift_.sizes[number];
    fit.shares[j] = shift_.gains[number];
  }
  shift_.add_to(fit);
  return fit;
}

}  // namespace breakstat
