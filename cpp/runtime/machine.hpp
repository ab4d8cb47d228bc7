// What this build and this processor can do.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

bool processor_has_avx2();
Index lane_count();

}  // namespace breakstat
