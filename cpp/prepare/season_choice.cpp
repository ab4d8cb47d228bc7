#include "prepare/season_choice.hpp"

#include "model/shared_fit.hpp"
#include "model/steps.hpp"
#include "partition/elimination.hpp"
#include "prepare/outliers.hpp"
#include "prepare/own_cycle.hpp"
#include "prepare/patterns.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// A period, and how many of its harmonics are fitted.
struct Trial {
  double period;
  Index harmonics;
  Support support{};

  bool complete() const { return period <= Tuning::kLongestComplete; }
};

std::vector<Trial> trials_of(View<double> periods) {
  std::vector<Trial> trials;
  for (const double period : periods) trials.push_back({period, count_harmonics(period)});
  return trials;
}

// A harmonic that several periods have belongs to the shortest.
struct Harmonic {
  double frequency;
  Index owner;
  Index number;
};

std::vector<Harmonic> list_harmonics(const std::vector<Trial>& trials) {
  std::vector<Harmonic> all;
  for (Index i = 0; i < length_of(trials); ++i) {
    for (Index h = 1; h <= trials[i].harmonics; ++h) {
      const double frequency = static_cast<double>(h) / trials[i].period;
      const auto is_same = [=](const Harmonic& other) {
        return abs(other.frequency - frequency) < 1e-9 * frequency;
      };
      if (std::none_of(all.begin(), all.end(), is_same)) all.push_back({frequency, i, h});
    }
  }
  return all;
}

Season season_of(const std::vector<Trial>& trials) {
  Season season;
  for (const Trial& trial : trials) season.periods.push_back(trial.period);
  for (const Harmonic& harmonic : list_harmonics(trials))
    season.frequencies.push_back(harmonic.frequency);
  return season;
}

// What each harmonic gains given all the others, a line, the clear steps and the noise.
Values harmonic_gains(const Covariates& covariates, const Season& season, const Season& certain,
                      View<double> x) {
  const Index n = x.size();
  Regressors columns = covariates.columns(season, true, true);
  for (Values& column : covariates.columns(certain, false, false))
    columns.push_back(std::move(column));
  const Background background(columns);
  const Standardised cleaned = remove_spikes(x, background);
  const Steps steps(cleaned.values, clear_steps(cleaned, background, order_range(n)), background);
  const Autoregression noise(steps.residuals(), order_range(n));
  const auto freedom = static_cast<double>(n - length_of(columns) - 1 -
                                           2 * (steps.changes().size() + noise.order()));
  if (freedom < 1) return Values(season.frequencies.size());

  const auto shares_under = [&](const Autoregression& model) {
    const SharedFit fit =
        fit_generalised(cleaned.values, columns, {}, steps.changes(), model.coefficients);
    const auto explained = [&](Index j) {
      return square(fit.coefficients[j]) /
             fit.products.variance_of(Vector::Unit(length_of(columns), j));
    };
    return tabulate(length_of(season.frequencies), [&](Index h) {
      return (explained(2 * h) + explained(2 * h + 1)) / (static_cast<double>(n) * model.variance);
    });
  };
  // A long autoregression can take a season whose size changes for noise. So the evidence under a
  // single lag counts too, but less than the peak that the spectrum of ordinary noise may have
  // above that one's.
  const Values shares = shares_under(noise);
  const Values crude =
      noise.order() > 1 ? shares_under(Autoregression(steps.residuals(), {1, 1})) : shares;
  return tabulate(length_of(shares), [&](Index h) {
    return freedom * std::log1p(larger(shares[h], crude[h] / Tuning::kOrdinaryPeak));
  });
}

void weigh_trials(std::vector<Trial>& trials, const Season& certain, const Covariates& covariates,
                  View<double> x) {
  const std::vector<Harmonic> harmonics = list_harmonics(trials);
  const Values gains = harmonic_gains(covariates, season_of(trials), certain, x);
  for (Index i = 0; i < length_of(trials); ++i) {
    Values own;
    Indices numbers{1};
    for (Index h = 0; h < length_of(gains); ++h) {
      if (harmonics[h].owner != i) continue;
      own.push_back(gains[h]);
      numbers.push_back(harmonics[h].number);
    }
    trials[i].support = {weigh_harmonics(own).evidence,
                         numbers[weigh_harmonics(own, Tuning::kPenaltyOfFitting).harmonics]};
  }
}

// Drops the period with the least support if that is too little, or else one that another's pattern
// holds.
bool drop_one(std::vector<Trial>& trials) {
  const auto is_held = [&](const Trial& part) {
    return std::any_of(trials.begin(), trials.end(), [&](const Trial& whole) {
      return whole.complete() && whole.period > part.period &&
             std::fmod(whole.period, part.period) == 0;
    });
  };
  auto dropped = std::min_element(trials.begin(), trials.end(), [](const Trial& a, const Trial& b) {
    return a.support.evidence < b.support.evidence;
  });
  if (dropped->support.evidence > Tuning::kClearSeason)
    dropped = std::find_if(trials.begin(), trials.end(), is_held);
  if (dropped == trials.end()) return false;
  trials.erase(dropped);
  return true;
}

// Over a few cycles, a long period passes for any that is near it, or near one of its harmonics.
// Then a slightly other one fits clearly better.
bool is_near_miss(View<double> periods, const Covariates& covariates, View<double> x) {
  std::vector<Trial> trials = trials_of(periods);
  const auto n = static_cast<double>(x.size());
  const auto deviance = [&, period = trials.back().period](double slip) {
    trials.back().period = 1 / (1 / period + slip / n);
    const Background background(covariates.columns(season_of(trials), true, true));
    return Autoregression(background.adjust(x, {}).values, {1, 1}).deviance();
  };
  return deviance(0) - smaller(deviance(-Tuning::kSlip), deviance(Tuning::kSlip)) >
         Tuning::kGainOfSlip;
}

// `unexplained` is the series without its regressors.
Season fit_periods(View<double> periods, bool are_certain, const Covariates& covariates,
                   View<double> x, View<double> unexplained) {
  Values smooth = copy_of(periods);
  Season season = take_patterns(smooth, are_certain, covariates, unexplained);
  std::vector<Trial> trials = trials_of(smooth);
  // The periods increase, so only the last can leave something to choose.
  while (!trials.empty() && (!are_certain || !trials.back().complete())) {
    weigh_trials(trials, season, covariates, x);
    if (are_certain || !drop_one(trials)) break;
  }
  for (Trial& trial : trials) {
    if (!trial.complete()) trial.harmonics = trial.support.harmonics;
  }
  season.merge(season_of(trials));
  // A pattern must be the one that naming the periods would give.
  if (!season.patterns.empty() &&
      !std::includes(season.periods.begin(), season.periods.end(), periods.begin(), periods.end()))
    return fit_periods(Values(season.periods), true, covariates, x, unexplained);
  return season;
}

}  // namespace

Season choose_season(const Covariates& covariates, const Standardised& data) {
  const Influences& known = covariates.influences();
  if (known.periods.empty() && !known.adopts_cycle) return {};
  const View<double> x = data.values;
  const Background regressors(covariates.regressors());
  const Values adjusted = regressors.empty() ? Values() : regressors.adjust(x, {}).values;
  const View<double> unexplained = regressors.empty() ? x : View<double>(adjusted);
  const auto fit = [&](View<double> periods) {
    return fit_periods(periods, !known.chooses_periods, covariates, x, unexplained);
  };
  if (!known.chooses_periods) return fit(known.periods);

  const double trace = known.undated ? Tuning::kTraceOfGuess : Tuning::kTraceOfCalendar;
  Season likely{screen_periods(unexplained, covariates.uneven_times(), known.periods, trace), {}};
  // A large step makes all slow waves loud, and so can hide a long period.
  if (!known.undated && likely.periods.size() < known.periods.size()) {
    const Values left = remove_steps(unexplained, Indices{estimate_change(unexplained, 0)});
    likely.merge({screen_periods(left, covariates.uneven_times(), known.periods, trace), {}});
  }
  if (known.undated && !likely.periods.empty() &&
      likely.periods.back() > Tuning::kLongestComplete &&
      is_near_miss(likely.periods, covariates, x))
    likely.periods.pop_back();
  if (!known.adopts_cycle) return fit(likely.periods);
  // A calendar comes before a cycle of the series' own, but mere guesses compete with it.
  Season season = known.undated ? Season() : fit(likely.periods);
  const double cycle = find_own_cycle(covariates, season, x);
  if (cycle == 0 && !known.undated) return season;
  if (cycle > 0) likely.merge({{cycle}, {}});
  return fit(likely.periods);
}

}  // namespace breakstat
