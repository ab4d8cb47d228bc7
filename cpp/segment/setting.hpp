// What is known of one series before its changes are looked for.
#pragma once

#include "model/background.hpp"
#include "model/covariates.hpp"
#include "model/scores.hpp"

namespace breakstat {

struct Setting {
  // Chooses the season of these data.
  Setting(const Influences& influences, const Standardised& data, View<Index> kept);

  // The season, the regressors, and the trend if the user says that it is steady.
  Background background() const {
    return background(covariates.influences().trend == Trend::kSteady);
  }
  Background background(bool with_line, bool with_regressors = true) const {
    return Background(covariates.columns(season, with_regressors, with_line));
  }

  Covariates covariates;
  Season season;
};

// The series without the background, which is fitted together with any clear changes.
Standardised level_out(Standardised data, const Background& background);

// The scores of a series without its background.
Standardised score_series(View<double> series, const Background& background,
                          const ScoreFunction& scores);

}  // namespace breakstat
