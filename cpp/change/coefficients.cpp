// A change in the intercept and in the effects of the regressors.
#include "change/kinds.hpp"
#include "change/parts.hpp"

namespace breakstat {
namespace {

void add_regressions(Features& features) {
  for (Index c = 0; c < features.inputs.size(); ++c)
    add_level(features, c).changing.regressors = true;
}

}  // namespace

const ChangeKind kCoefficients{false, add_regressions};

}  // namespace breakstat
