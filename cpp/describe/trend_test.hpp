// Whether a series has a slope beside its steps, in noise whose memory is not known.
#pragma once

#include "model/background.hpp"
#include "prepare/covariates.hpp"

namespace breakstat {

// The two-sided p-value. x is multiplied by the roots of the sizes, and may still have its
// background, which holds no line.
double trend_pvalue(View<double> x, const Covariates& covariates, const Background& background,
                    View<Index> changes);

}  // namespace breakstat
