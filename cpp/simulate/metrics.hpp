// How well some changes agree with the true ones. Both increase, within 1 ... n - 1.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

double hausdorff(const Indices& truth, const Indices& found, Index n);
double f1_score(const Indices& truth, const Indices& found, Index margin);
double covering(const Indices& truth, const Indices& found, Index n);
double rand_index(const Indices& truth, const Indices& found, Index n);

}  // namespace breakstat
