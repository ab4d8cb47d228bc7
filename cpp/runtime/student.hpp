// Student's and Fisher's distributions, for any real degrees of freedom of at least 1.
#pragma once

namespace breakstat {

// P(F > x)
double fisher_tail(double x, double numerator, double denominator);

// The q with P(|T| <= q) = level.
double student_point(double level, double freedom);

}  // namespace breakstat
