// The second stage of `segment`: each feature is searched on its own.
#pragma once

#include "search/pool.hpp"

namespace breakstat {

// Its channels have their fits with more and fewer changes, and the evidence for the best.
struct Path {
  Pool pool;
  Indices bandwidths;

  const Question& question() const { return pool.features().question; }

  // Fits of all channels together.
  Fit with_changes(const Indices& changes) const;
  // Those that the strongest channel found, and any other whose evidence exceeds the bar; and the
  // best one for all together.
  Fit with_candidates(double bar) const;
  // The best with just so many changes. `shortest` may be 0 for the usual least length.
  Fit with_best(Index count, Index shortest) const;
};

Path search(View<Input> inputs, const ChangeKind& kind, const Question& question);

}  // namespace breakstat
