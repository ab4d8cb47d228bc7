// The resamples themselves, for the tests and for timing a resampler without a statistic.
#pragma once

#include "resample/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// One row per resample, or nothing unless the run asks for details.
Values draw_resamples(View<double> source, const Method& method, Index size, const Run& run);

}  // namespace breakstat
