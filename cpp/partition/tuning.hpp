// The statistical constants of `segment`. Penalties are in twice the log-likelihood. Those that are
// not static can be set from Python, and bench/sensitivity.py halves and doubles each.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct Tuning {
  // The likelihood is normal up to this squared innovation, and has Pareto tails beyond. Normal
  // noise seldom gets that far, and so loses next to nothing.
  double tail_start = 7.5;
  // An autoregression with one lag takes a slowly fading memory for changes.
  double least_lags = 2;
  // Bartlett's correction: a likelihood ratio from n values counts n / (n + this) times. Lines and
  // coefficients lose twice as many.
  double lost_values = 14;
  // An autoregression can mimic much of a lone step, so its likelihood ratio is drawn this far
  // towards Wald's statistic, which judges the step in its own noise.
  double wald_weight = 0.15;

  // What a further change gains by chance grows with the logarithm of the places that it could have
  // had. Zhang and Siegmund (2007) charge three logarithms.
  double change_penalty = 3.3;
  // Each change pays this times the persistence of the noise.
  double persistence_penalty = 5;
  // The chance gains of many changes average out, so those past this many pay half for persistence.
  double few_changes = 8;
  // The search tries every place and fits its noise, while the resampled scan does neither. So the
  // evidence loses this many standard deviations,
  double margin = 0.55;
  // or this many for scores of a spread, a shape or a correlation, which have only one start,
  double margin_of_scores = 0.25;
  // and the squared size of one change among few loses this much.
  double grid_penalty = 2.2;
  // Weak evidence is too low for the law of the scan, so this share of the scan counts if it is
  // more.
  double share_of_scan = 0.7;

  // A level that wanders can follow any steps, so it is their rival only if it fits this much
  // better than the autoregression.
  double walk_penalty = 12;

  // A change that fits by chance has taken as much persistence from the noise as this many levels.
  double hidden_levels = 4;
  // Steps also follow any slope that their fit lacks, and so take this many more times the
  // persistence.
  double hidden_levels_of_steps = 20;

  // Between steps and lines: a slope has to gain about as much as a significant step,
  double slope_penalty = 7;
  // a line that changes pays this for its new slope,
  double bend_penalty = 4;
  // and any change pays this times the persistence, which lets a staircase follow a line.
  double staircase_penalty = 7.5;

  // A change in the loudness of the noise pays this many logarithms of n, as by Schwarz's
  // criterion.
  double loudness_penalty = 2;
  // Normal scores are tried past this statistic of Jarque and Bera, about its 1% point,
  double non_normality = 10;
  // and are taken if they fit this much better than the values.
  double lead_of_scores = 5;

  // The 5% and 0.1% points of the scan, which hardly depend on n. They serve where nothing is
  // resampled: in the choice of the trend, and for the changes that other tests take out.
  double usual_score = 1.5;
  double clear_score = 2.5;

  // So many changes cannot all have paid their penalty by chance, and are dropped by halves.
  static constexpr Index kManyChanges = 64;

  // The exact start. Its penalty is settled once its residuals show at most this many times the
  // variance that it assumed, which leaves room for the error of both estimates.
  static constexpr double kAgreement = 1.3;
  // Steps that have not settled it in so many rounds follow a walk.
  static constexpr int kRoundsToAgree = 4;
  // It is that of a stretch which holds this many steps.
  static constexpr double kFewSteps = 10;

  // Loudness. A variance needs this many moves,
  static constexpr Index kFewestMoves = 8;
  // and is at least this share of the mean one, or a constant stretch would have all the weight.
  static constexpr double kQuietest = 0.01;

  // Normal scores. Where the values are less than half as far from normal as their innovations, the
  // noise is a sum of shocks, whose decay the scores would turn into plateaus.
  static constexpr double kLeastShareOfShape = 0.5;
  // A change is placed by the counts in this many classes,
  static constexpr Index kClasses = 8;
  // if they gain this much more for each class than the mean does,
  static constexpr double kClassPenalty = 3;
  // and among the places within this loss of the best, the least cutoff of a 95% interval.
  static constexpr double kAsGood = 6;

  // Logarithms. The spread must follow the level by this many standard errors, in so many values,
  static constexpr double kErrorsForScale = 5;
  static constexpr Index kFewestForScale = 20;
  // with a power near 1. That of counts is 1/2, and far above 1 the spread has its own reasons.
  static constexpr double kLeastPower = 0.7;
  static constexpr double kMostPower = 2.5;
  // An offset for zeros is at least this share of the mean, or a zero would be a gross outlier,
  static constexpr double kLeastOffset = 0.01;
  // and if it is more than this share, the levels would lie far below the means.
  static constexpr double kMostOffset = 0.1;
};

}  // namespace breakstat
