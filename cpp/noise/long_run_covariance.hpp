// The long-run covariance of several series.
#pragma once

#include "runtime/matrix.hpp"

namespace breakstat {

// The flat-top estimate for the columns, with the adaptive bandwidth of Muhsal (2013), section
// 2.1.5. It is positive definite.
Matrix long_run_covariance(Matrix series);

}  // namespace breakstat
