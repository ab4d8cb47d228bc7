// A change in the level, the spread or the shape of the values.
#include "change/kinds.hpp"
#include "change/parts.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

// The Legendre polynomial of this degree at each of n ranks: Neyman's (1937) smooth test.
Values legendre_table(Index degree, Index n) {
  return tabulate(n, [=](Index rank) {
    const double u = static_cast<double>(2 * rank + 1 - n) / static_cast<double>(n);
    double lower = 1;
    double value = u;
    for (Index j = 1; j < degree; ++j) {
      const auto k = static_cast<double>(j);
      lower = std::exchange(value, ((2 * k + 1) * u * value - k * lower) / (k + 1));
    }
    return value;
  });
}

void add_rank_polynomials(Features& features) {
  for (Index c = 0; c < features.inputs.size(); ++c) {
    for (Index degree = 1; degree <= Tuning::kDegrees; ++degree) {
      const ScoreFunction function{Scores::kOfRanks, legendre_table(degree, features.n())};
      features.add(features.level_of(c), scores_of(features.inputs[c], function),
                   Tuning::kFewestScores);
    }
  }
}

}  // namespace

const ChangeKind kDistribution{false, add_rank_polynomials, describe_spreads_around_levels};

}  // namespace breakstat
