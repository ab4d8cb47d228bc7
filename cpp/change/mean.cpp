// A change in the level, or in a line.
#include "change/kinds.hpp"
#include "change/parts.hpp"

namespace breakstat {
namespace {

void add_levels(Features& features) {
  for (Index c = 0; c < features.inputs.size(); ++c) add_level(features, c);
}

}  // namespace

const ChangeKind kMean{false, add_levels};

}  // namespace breakstat
