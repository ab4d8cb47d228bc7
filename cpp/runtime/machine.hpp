// What this processor can do.
#pragma once

#include <string>

#include "runtime/span.hpp"

namespace breakstat {

// The instruction sets that it runs, from the plainest to the best. cmake/InstructionSets.cmake has
// their compiler flags.
std::vector<std::string> supported_instruction_sets();

}  // namespace breakstat
