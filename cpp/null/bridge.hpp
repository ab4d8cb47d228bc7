// Limit distributions that are simulated: functionals of independent Brownian bridges.
#pragma once

#include <memory>

#include "null/limit.hpp"

namespace breakstat {

// Sorted draws from a fixed seed. The latest ones are kept, so that each is simulated once.
std::shared_ptr<const Values> bridge_sample(const Limit& limit, Index threads);

}  // namespace breakstat
