#include "change/season_shift.hpp"

#include "model/stretch.hpp"
#include "prepare/fold.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

Season changeable_season(const Setting& setting, bool insists) {
  const double longest = setting.span() / Tuning::kTurnsToChange;
  Season season = setting.season.up_to(longest);
  for (Pattern& pattern : season.patterns) {
    if (!insists && length_of(pattern.edges) >= Tuning::kMostPhases) pattern.edges.clear();
  }
  const Influences& known = setting.covariates.influences();
  if (season.size() > 0 || !insists || known.undated || known.periods.empty()) return season;
  const double period = known.periods[0];
  return Season{{period}, harmonics_of(period, count_harmonics(period))}.up_to(longest);
}

// From the moves between one value of a phase and its next, without the largest, which a change may
// have made. They are shrunk towards those of all phases.
Values weigh_phases(View<double> residuals, const Setting& setting, const Season& season) {
  struct Phase {
    double last = std::nan("");
    double count = 0;
    double squares = 0;
    double largest = 0;
  };
  const double period = season.periods.back();
  std::vector<Phase> phases(
      static_cast<Index>(smaller(std::ceil(period), double{Tuning::kMostPhases})));
  const Values times = setting.covariates.times();
  const auto phase_of = [&](Index t) -> Phase& {
    return phases[phase_cell(times[t], period, length_of(phases))];
  };
  for (Index t = 0; t < residuals.size(); ++t) {
    Phase& phase = phase_of(t);
    const double move = square(residuals[t] - std::exchange(phase.last, residuals[t]));
    if (std::isnan(move)) continue;
    ++phase.count;
    phase.squares += smaller(move, phase.largest);
    phase.largest = larger(move, phase.largest);
  }
  const double usual = sum_over(0, length_of(phases), [&](Index c) { return phases[c].squares; }) /
                           static_cast<double>(residuals.size()) +
                       kExactFit;
  return tabulate(residuals.size(), [&](Index t) {
    const Phase& phase = phase_of(t);
    return square(setting.sizes.root(t)) * (phase.count + Tuning::kPriorOfPhases) /
           (phase.squares / usual + Tuning::kPriorOfPhases);
  });
}

bool season_may_change(const ChannelFit& fit, const Setting& setting) {
  const Season season = changeable_season(setting, false);
  if (season.size() == 0) return false;
  const View<double> residuals = fit.residuals();
  const Autoregression noise(residuals, {1, 1});
  if (noise.variance <= kExactFit) return false;
  Values gains = zeros(residuals.size());
  score_coefficients(season.columns(setting.covariates.times()), fit.problem().background->sizes())
      ->profile(residuals, 0, {noise.persistence(), noise.variance}, gains, 1);
  return with_one_degree(value_range(gains).second, static_cast<double>(season.size())) >
         Tuning::kTraceOfShift;
}

void SeasonShift::add_to(Description& fit) const {
  fit.seasonal.resize(fit.fitted.size());
  for (Index t = 0; t < length_of(fit.fitted); ++t) {
    fit.fitted[t] += values[t];
    fit.seasonal[t] += values[t];
  }
}

SeasonShift fit_season_shift(const Features& features, Index input, View<Index> changes) {
  const MeanFit& mean = features.means[input];
  const Setting& setting = features.inputs[input].setting;
  const Season season = features.all[input].season.value_or(Season());
  // A level that wanders would leak into the waves.
  Values residuals = mean.without_spikes;
  if (season.size() > 0) {
    const Values level = moving_level(residuals, setting.covariates.times(), season.periods.back());
    for (Index t = 0; t < length_of(level); ++t) residuals[t] -= level[t];
  }
  const double unit = mean.unit;
  const Covariates& covariates = setting.covariates;
  const Index n = length_of(residuals);
  SeasonShift shift{zeros(covariates.input_rows()), {}, {}};
  if (!mean.description.seasonal.empty())
    shift.usual_size = standardise(mean.description.seasonal).unit;
  const Regressors columns = season.columns(covariates.times());
  const Regressors all_columns = season.columns(covariates.all_times());
  std::optional<Stretch<Eigen::Dynamic>> last;
  for_each_segment(changes, n, [&](Index from, Index to) {
    const Stretch<Eigen::Dynamic> fit(columns, residuals, from, to, setting.sizes);
    for (Index i = 0; i < length_of(columns); ++i) {
      for (Index t = covariates.first_row(from); t < covariates.first_row(to); ++t)
        shift.values[t] += unit * fit.slopes[i] * all_columns[i][t];
    }
    if (last) {
      const auto both = *last + fit;
      shift.sizes.push_back(unit * sqrt(larger(both.distance(*last, fit), 0.0) / both.count));
      shift.gains.push_back(gain_of_parting(*last, fit) / static_cast<double>(n));
    }
    last = fit;
  });
  return shift;
}

}  // namespace breakstat
