// The resamples themselves, for the tests and for timing a resampler without a statistic.
#pragma once

#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Of the panel's first series, with its channels one after another: one row for each resample, or
// nothing unless the run asks for details.
Values draw_resamples(const Panel& panel, const Method& method, Index size, const Run& run);

}  // namespace breakstat
