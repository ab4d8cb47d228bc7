// A change in the spread of the noise, whatever the mean does.
#include "change/correlation_scores.hpp"
#include "change/kinds.hpp"
#include "change/parts.hpp"

namespace breakstat {
namespace {

void add_spreads(Features& features) {
  for (Index c = 0; c < features.inputs.size(); ++c) add_spread(features, c, features.means[c]);
}

void describe_spreads(const Features& features, Index input, const Request& request,
                      Description& fit) {
  if (request.confidence == nullptr) return;
  add_ratios(even_out(features.means[input].residuals, request.changes), request.changes,
             features.orders(), *request.confidence, fit);
}

}  // namespace

const ChangeKind kVariance{true, add_spreads, describe_spreads};

}  // namespace breakstat
