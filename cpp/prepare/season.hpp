// Seasons as sums of sine waves and of tables, and cheap signs of them.
#pragma once

#include <algorithm>
#include <cmath>

#include "runtime/span.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

inline Index count_harmonics(double period) {
  return period <= Tuning::kLongestComplete ? static_cast<Index>(period / 2)
                                            : Tuning::kLongHarmonics;
}

// Whether one period can afford so many columns of n values, in memory and in time.
inline bool are_few_columns(double columns, Index n) {
  const double values = columns * static_cast<double>(n);
  return values <= 1e6 && values * columns <= 2.5e7;
}

// In which of so many equal parts of a period a time lies.
inline Index phase_cell(double time, double period, Index cells) {
  const double phase = time - period * std::floor(time / period);
  const auto cell = static_cast<Index>(phase * static_cast<double>(cells) / period);
  return std::clamp<Index>(cell, 0, cells - 1);
}

// A shape that stays level between some phases, such as office hours.
struct Pattern {
  double period;
  Values table;  // A value for each of its equal parts.
  // Where the level moves. Each level is then fitted with the changes. Without them, as in a long
  // series, only the size of the whole table is.
  Indices edges;
  double variance;  // Of the mean of the series that it came from.
};

struct Season {
  Values periods;
  Values frequencies;  // Of the harmonics, in cycles for each step of time.
  std::vector<Pattern> patterns{};

  // The number of columns.
  Index size() const;
  // The waves, and then those of the patterns. Each has a mean of 0 over its period.
  Regressors columns(View<double> times) const;

  // Adds the periods and the harmonics that only the other has.
  void merge(const Season& other);
  // The part whose periods are no longer than this.
  Season up_to(double longest) const;
  // With as many harmonics in place of each pattern as n values support.
  Season as_waves(Index n) const;
};

// The first frequencies of a period.
Values harmonics_of(double period, Index count);

// A cosine and a sine for each frequency.
Regressors wave_columns(View<double> frequencies, View<double> times);

// How far the first harmonics of a period stand out, given what each gains in twice the
// log-likelihood, and how many of them pay their penalty.
struct Support {
  double evidence = -HUGE_VAL;
  Index harmonics = 0;
};

// The usual penalty is AIC's for two coefficients.
Support weigh_harmonics(View<double> gains, double penalty = 4);

// Those periods of which a standardised series shows a trace, of at least this evidence. Empty
// `times` are even ones.
Values screen_periods(View<double> x, View<double> times, View<double> periods, double trace);

// Centres the values, and pulls in the few large ones that steps and spikes leave.
void pull_in(Span<double> innovations);

struct CycleRule {
  Index fewest_turns = Tuning::kTurnsToName;
  double least_share = Tuning::kShareToName;
  double least_lead = 0;  // Its power over that of any other peak nearby.
};

// The period of the largest clear cycle in a centred series, or 0.
double find_cycle(View<double> x, View<double> times, const CycleRule& rule = {});

}  // namespace breakstat
