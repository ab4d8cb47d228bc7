// Asks the system for threads before OpenMP does, which cannot survive a refusal.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// Starts up to `count` threads with the stacks that OpenMP would give them, ends them again, and
// returns how many ran at once.
Index start_trial_threads(Index count);

}  // namespace breakstat
