// The kinds of change. Each has a file of its own.
#pragma once

#include <map>
#include <string_view>

#include "search/kind.hpp"

namespace breakstat {

extern const ChangeKind kMean;
extern const ChangeKind kCoefficients;
extern const ChangeKind kVariance;
extern const ChangeKind kMeanAndVariance;
extern const ChangeKind kDistribution;
extern const ChangeKind kAutoregressive;
extern const ChangeKind kSeason;
extern const ChangeKind kCorrelation;

// By the name that `changes_in` gives it. A plan holds the name, since it is made in one build of
// the core and run in another.
inline const ChangeKind& kind_of_change(std::string_view name) {
  static const std::map<std::string_view, const ChangeKind*> kinds{
      {"mean", &kMean},
      {"coefficients", &kCoefficients},
      {"variance", &kVariance},
      {"mean-and-variance", &kMeanAndVariance},
      {"distribution", &kDistribution},
      {"autoregression", &kAutoregressive},
      {"season", &kSeason},
      {"correlation", &kCorrelation}};
  return *kinds.at(name);
}

}  // namespace breakstat
