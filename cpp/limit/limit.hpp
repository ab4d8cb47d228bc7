// Limit distributions with a closed form.
#pragma once

#include <functional>

#include "runtime/span.hpp"

namespace breakstat {

// P(sup |B(t)| > x) for a Brownian bridge B.
double kolmogorov_tail(double x);

// P(integral of B(t)^2 > x).
double cramer_von_mises_tail(double x);

// A limit of the form P(scale * T - shift <= y) = exp(-2 exp(-y)).
struct Gumbel {
  double scale = 1;
  double shift = 0;

  double tail(double x) const;
};

// For the largest norm of a standardised bridge of n steps in that many dimensions (Darling and
// Erdős 1956; Csörgő and Horváth 1997, Theorem 1.3.1).
Gumbel darling_erdos(Index n, Index dimensions);

// Hušková and Slabý (2001), Theorem 2.1, for the ratio n / G and the kernel at an odd number of
// evenly spaced points from 0 to 1.
Gumbel mosum_limit(View<double> kernel, double ratio);

// The x >= lowest at which a decreasing tail function falls to `probability`.
double invert_tail(const std::function<double(double)>& tail, double probability,
                   double lowest = 0);

}  // namespace breakstat
