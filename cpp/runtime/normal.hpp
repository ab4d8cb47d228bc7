// The standard normal distribution.
#pragma once

#include "runtime/random.hpp"

namespace breakstat {

constexpr double kPi = 3.14159265358979323846;

double normal_cdf(double x);
double normal_quantile(double probability);

// exp(x^2 / 2) * P(Z > x) for x >= 0, which neither overflows nor underflows.
double scaled_normal_tail(double x);

double draw_normal(Stream& stream);

// Fills out[0], out[stride], ...
void draw_normals(Stream& stream, double* out, Index count, Index stride);

}  // namespace breakstat
