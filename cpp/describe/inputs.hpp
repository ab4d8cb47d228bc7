// From changes in the features back to a fit of the user's series.
#pragma once

#include "search/features.hpp"

namespace breakstat {

Description describe_inputs(const Features& features, Request request);

}  // namespace breakstat
