// Order statistics.
#pragma once

#include "runtime/memory.hpp"

namespace breakstat {

constexpr double kQuartileToDeviation = 1.482602218505602;  // Of a normal distribution.

// One normal value in a million lies so many deviations out.
constexpr double kGrossDeviations = 5;

// Halves cannot overflow when they are subtracted.
inline double half_difference(double a, double b) { return 0.5 * a - 0.5 * b; }

// The value that has this many smaller ones before it. It reorders the values, so that none before
// it is larger.
double order_statistic(Span<double> values, Index rank);

double median(Values values);

// The least distance between neighbours that differ by more than `above`, or infinity.
double smallest_move(View<double> x, double above = 0);

}  // namespace breakstat
