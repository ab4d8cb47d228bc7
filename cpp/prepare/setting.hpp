// What is known of one series before its changes are looked for.
#pragma once

#include "model/background.hpp"
#include "model/scores.hpp"
#include "prepare/covariates.hpp"

namespace breakstat {

// The columns whose coefficients change with the level. They are then no part of the background.
struct Changing {
  bool regressors = false;
  bool season = false;

  bool any() const { return regressors || season; }
};

struct Setting {
  // Chooses the season of these data, unless it is known. `counts` are any sample sizes.
  Setting(const Influences& influences, const Standardised& data, View<Index> kept,
          View<double> counts = {}, const Season* known = nullptr);

  bool is_steady() const { return covariates.influences().trend == Trend::kSteady; }

  // The time from the first value to the end of the last.
  double span() const;
  // The fewest values that show the shape of the season: two turns.
  Index shortest_season() const;

  // The season, the regressors, and the trend if the user says that it is steady.
  Background background() const { return background(is_steady()); }
  Background background(bool with_line) const { return Background(columns(with_line, {})); }

  // The same for the series times the roots of its sizes, and without what is `changing`.
  Background weighted_background(bool with_line, Changing changing = {}) const {
    return Background(columns(with_line, changing), true, sizes);
  }

  Covariates covariates;
  Season season;
  Sizes sizes;
  View<Values> factors;  // Common ones of pooled channels, which act as further regressors.

 private:
  Regressors columns(bool with_line, Changing changing) const;
};

// The series without the background, which is fitted together with any clear changes.
Standardised level_out(Standardised data, const Background& background);

// The same times the roots of the sizes, which gives it even noise.
Standardised level_out(const Standardised& data, const Setting& setting);

// The scores of a series without its background.
Standardised score_series(View<double> series, const Background& background,
                          const ScoreFunction& scores);

}  // namespace breakstat
