// The statistical constants of the search. Penalties are in twice the log-likelihood.
// bench/sensitivity.py halves and doubles each.
#pragma once

namespace breakstat {

struct Tuning {
  // The likelihood is normal up to this squared innovation, and has Pareto tails beyond. Normal
  // noise seldom gets that far, and so loses next to nothing.
  double tail_start = 9;
  // An autoregression with one lag takes a slowly fading memory for changes.
  double least_lags = 2;
  // Bartlett's correction: a likelihood ratio from n values counts n / (n + this) times.
  double lost_values = 12;

  // What a change gains by chance grows with the logarithm of the places that it could have had,
  // and with the persistence of the noise. Zhang and Siegmund (2007) charge three logarithms.
  double change_penalty = 3.6;
  // The chance gains of many changes average out, so those past this many pay half for persistence.
  double few_changes = 8;
  // The first change is tried at every place, and the resampled scan only on a grid.
  double grid_penalty = 2.2;

  // A level that wanders can follow any steps, so it is their rival only if it fits this much
  // better than the autoregression.
  double walk_penalty = 12;

  // A change that fits by chance has taken as much persistence from the noise as this many levels.
  double hidden_levels = 4;

  // Between steps and lines: a slope has to gain about as much as a significant step,
  double slope_penalty = 7;
  // a line that changes pays this for its new slope,
  double bend_penalty = 4;
  // and any change pays this times the persistence, which lets a staircase follow a line.
  double staircase_penalty = 6;

  // The 5% and 0.1% points of the scan, which hardly depend on n. They serve where nothing is
  // resampled: in the choice of the trend, and for the changes that other tests take out.
  double usual_score = 1.5;
  double clear_score = 2.5;
};

}  // namespace breakstat
