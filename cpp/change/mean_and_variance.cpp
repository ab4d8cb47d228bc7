// A change in the level, in the spread, or in both.
#include "change/kinds.hpp"
#include "change/parts.hpp"

namespace breakstat {
namespace {

void add_levels_and_spreads(Features& features) {
  for (Index c = 0; c < features.inputs.size(); ++c) {
    add_level(features, c);
    add_spread(features, c, features.fit_mean(c));
  }
}

}  // namespace

const ChangeKind kMeanAndVariance{false, add_levels_and_spreads, describe_spreads_around_levels};

}  // namespace breakstat
