#include "segment/setting.hpp"

#include "model/outliers.hpp"
#include "model/shared_fit.hpp"
#include "model/steps.hpp"
#include "segment/search.hpp"

namespace breakstat {
namespace {

// Up to this period a pattern may have any shape, which takes all its harmonics.
constexpr double kLongestComplete = 24;

// A period, and how many of its harmonics are fitted.
struct Trial {
  double period;
  Index harmonics;
  Support support{};

  bool complete() const { return period <= kLongestComplete; }
};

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
Values harmonic_gains(const Covariates& covariates, const Season& season, View<double> x,
                      bool with_steps) {
  const Index n = x.size();
  const Regressors columns = covariates.columns(season, true, true);
  const Background background(columns);
  const Standardised cleaned = remove_spikes(x, background);
  const Steps steps(cleaned.values,
                    with_steps ? clear_steps(cleaned, background, order_range(n)) : Indices(),
                    background);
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
  constexpr double kOrdinaryPeak = 5;
  const Values shares = shares_under(noise);
  const Values crude =
      noise.order() > 1 ? shares_under(Autoregression(steps.residuals(), {1, 1})) : shares;
  return tabulate(length_of(shares), [&](Index h) {
    return freedom * std::log1p(larger(shares[h], crude[h] / kOrdinaryPeak));
  });
}

void weigh_trials(std::vector<Trial>& trials, const Covariates& covariates, View<double> x,
                  bool with_steps) {
  const std::vector<Harmonic> harmonics = list_harmonics(trials);
  const Values gains = harmonic_gains(covariates, season_of(trials), x, with_steps);
  for (Index i = 0; i < length_of(trials); ++i) {
    Values own;
    Indices numbers{1};
    for (Index h = 0; h < length_of(gains); ++h) {
      if (harmonics[h].owner != i) continue;
      own.push_back(gains[h]);
      numbers.push_back(harmonics[h].number);
    }
    // A harmonic that was chosen for its size by chance would leave the noise looking tamer than it
    // is.
    constexpr double kPenaltyOfFitting = 10;
    trials[i].support = {weigh_harmonics(own).evidence,
                         numbers[weigh_harmonics(own, kPenaltyOfFitting).harmonics]};
  }
}

// Drops the period with the least support if that is too little, or else one that another's pattern
// holds.
bool drop_one(std::vector<Trial>& trials) {
  constexpr double kClearSeason = 16;  // Noise shows it about once in a thousand times.
  const auto is_held = [&](const Trial& part) {
    return std::any_of(trials.begin(), trials.end(), [&](const Trial& whole) {
      return whole.complete() && whole.period > part.period &&
             std::fmod(whole.period, part.period) == 0;
    });
  };
  auto dropped = std::min_element(trials.begin(), trials.end(), [](const Trial& a, const Trial& b) {
    return a.support.evidence < b.support.evidence;
  });
  if (dropped->support.evidence > kClearSeason)
    dropped = std::find_if(trials.begin(), trials.end(), is_held);
  if (dropped == trials.end()) return false;
  trials.erase(dropped);
  return true;
}

// Doubles the harmonics of the long periods that need nearly all they have.
bool sharpen(std::vector<Trial>& trials, Index n) {
  constexpr double kMostHarmonics = 96;
  constexpr Index kMostValues = 10'000'000;  // In the cosines of one period, for time and memory.
  bool sharpened = false;
  for (Trial& trial : trials) {
    const Index most = std::min(
        {static_cast<Index>(smaller(trial.period / 2, kMostHarmonics)), n / 8, kMostValues / n});
    if (trial.harmonics >= most || 4 * trial.support.harmonics < 3 * trial.harmonics) continue;
    trial.harmonics = std::min(2 * trial.harmonics, most);
    sharpened = true;
  }
  return sharpened;
}

// Over a few cycles, a long period passes for any that is near it, or near one of its harmonics.
// Then a slightly other one fits clearly better.
bool is_near_miss(std::vector<Trial> trials, const Covariates& covariates, View<double> x) {
  constexpr double kSlip = 0.05;  // Cycles, over the whole series.
  constexpr double kClearlyBetter = 10;
  const auto n = static_cast<double>(x.size());
  const auto deviance = [&, period = trials.back().period](double slip) {
    trials.back().period = 1 / (1 / period + slip / n);
    const Background background(covariates.columns(season_of(trials), true, true));
    return Autoregression(background.adjust(x, {}).values, {1, 1}).deviance();
  };
  return deviance(0) - smaller(deviance(-kSlip), deviance(kSlip)) > kClearlyBetter;
}

Season choose_season(const Covariates& covariates, const Standardised& data) {
  const Influences& known = covariates.influences();
  Values periods = known.periods;
  if (known.chooses_periods && !periods.empty()) {
    const Background regressors(covariates.regressors());
    const Values unexplained =
        regressors.empty() ? Values() : regressors.adjust(data.values, {}).values;
    // Noise shows the first for one period in five hundred, and the second for one in thirty.
    const double trace = known.undated ? 12 : 5;
    periods = screen_periods(regressors.empty() ? data.values : unexplained,
                             covariates.uneven_times(), periods, trace);
  }

  constexpr Index kFirstHarmonics = 6;
  std::vector<Trial> trials;
  for (const double period : periods) {
    trials.push_back(
        {period, period <= kLongestComplete ? static_cast<Index>(period / 2) : kFirstHarmonics});
  }
  // Steps would take over what too few harmonics leave of a sharp pattern. So it is sharpened
  // first.
  for (bool is_blunt = !trials.empty() && !trials.back().complete(); is_blunt;) {
    weigh_trials(trials, covariates, data.values, false);
    is_blunt = sharpen(trials, length_of(data.values));
  }
  if (known.undated && !trials.empty() && !trials.back().complete() &&
      is_near_miss(trials, covariates, data.values))
    trials.pop_back();
  // The periods increase, so only the last can leave something to choose.
  while (!trials.empty() && (known.chooses_periods || !trials.back().complete())) {
    weigh_trials(trials, covariates, data.values, true);
    if (known.chooses_periods && drop_one(trials)) continue;
    if (!sharpen(trials, length_of(data.values))) break;
  }
  for (Trial& trial : trials) {
    if (!trial.complete()) trial.harmonics = trial.support.harmonics;
  }
  return season_of(trials);
}

}  // namespace

Setting::Setting(const Influences& influences, const Standardised& data, View<Index> kept,
                 View<double> counts, const Season* known)
    : covariates(influences, kept, length_of(data.values)),
      season(known != nullptr ? *known : choose_season(covariates, data)),
      sizes(counts) {}

Regressors Setting::columns(bool with_line, bool with_regressors) const {
  Regressors all = covariates.columns(season, with_regressors, with_line);
  for (const Values& factor : factors) all.push_back(standardise(factor).values);
  return all;
}

namespace {

Indices clear_changes(View<double> x, const Background& background) {
  return clear_steps(remove_spikes(x, background), background, order_range(x.size()));
}

}  // namespace

Standardised level_out(Standardised data, const Background& background) {
  if (background.empty()) return data;
  const Indices changes = clear_changes(data.values, background);
  return background.remove_from(std::move(data), changes);
}

Standardised level_out(const Standardised& data, const Setting& setting) {
  const Background background = setting.weighted_background(setting.is_steady());
  const Indices changes =
      background.empty() ? Indices() : clear_changes(data.values, setting.background());
  const Standardised left = background.remove_from(setting.sizes.weigh(data), changes);
  return left.followed_by(standardise(left.values));
}

// Outliers would distort the fit of a background, and so the scores of all values.
Standardised score_series(View<double> series, const Background& background,
                          const ScoreFunction& scores) {
  if (background.empty()) return standardise(apply_scores(series, scores));
  const Standardised left = level_out(remove_spikes(series, background), background);
  return level_out(standardise(apply_scores(left.values, scores)), background);
}

}  // namespace breakstat
