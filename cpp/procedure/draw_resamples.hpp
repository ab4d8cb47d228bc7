// The resamples of values as they are, with nothing fitted or rescaled, for the tests.
#pragma once

#include "null/method.hpp"
#include "runtime/job.hpp"

namespace breakstat {

// Of the panel's first series, with its channels one after another: one row for each resample.
Values draw_resamples(const Panel& panel, const Method& method, Index size, const Run& run);

}  // namespace breakstat
