// What the procedures find in one series.
#pragma once

#include <cmath>
#include <memory>

#include "estimate/description.hpp"
#include "model/drift.hpp"
#include "null/misfit.hpp"
#include "prepare/influences.hpp"

namespace breakstat {

struct Outcome {
  Index tuning = -1;  // The order or block length that was used.
  Drift drift = Drift::kNone;
  // The next two are looked for only with the details.
  bool further_change = false;
  Misfit misfit = Misfit::kNone;
  bool limit_is_liberal = false;
  Index faulty_channel = -1;  // One that keeps the series from being analysed.
  Values periods;             // Of the season that was fitted.
  bool logarithmic = false;
  bool weighted = false;  // Whether uneven sample sizes were used.
  Values shares;          // Of each channel, for one change after another.
  // Where channels are pooled, or the noise is looked at.
  Trend trend = Trend::kNone;
  Index changes_in_mean = 0;  // That were only allowed for.
  bool clusters = false;
  // Only with the details: the length of a cycle that was not, and the whole fit. A test has that
  // only where there is a background.
  double cycle = 0;
  std::shared_ptr<Description> description;
  // Only where the job asks for them: those of each change, for one channel after another.
  Effects effects;

  void record_fit(Description fit, bool details) {
    effects = fit.effects;
    if (details) description = std::make_shared<Description>(std::move(fit));
  }
};

struct TestOutcome : Outcome {
  double statistic = 0;
  double pvalue = 1;
  Index location = 0;
  double first_draw = std::nan("");  // The statistic of the first resample, for a study to pool.
  Values ratios;                     // Of the spreads, for each channel.
  // The details. A batch goes without, so that its memory does not grow with the resamples.
  Values path;
  Values null_distribution;
  Values
      residuals;   // Of any autoregression, for one channel after another. NaN where there is none.
  Values scanned;  // What local variances come from, unless that is the series itself.

  template <class Tested>
  void record(Tested& tested, bool details) {
    statistic = tested.statistic;
    pvalue = tested.pvalue;
    first_draw = tested.law.first_draw();
    if (!details) return;
    path = std::move(tested.path);
    null_distribution = tested.law.take_draws();
  }
};

}  // namespace breakstat
