// Which of the significant changes matter to the user.
#pragma once

#include <functional>
#include <optional>

#include "estimate/description.hpp"

namespace breakstat {

struct Filters {
  Index min_length = 0;
  double min_jump = 0;
  double min_share = 0;
  std::optional<Index> max_changes;

  bool any() const { return min_length > 0 || min_jump > 0 || min_share > 0 || max_changes; }

  // The changes that pass, once the others are dropped and these are described again.
  Indices apply(Indices changes, Index n,
                const std::function<Description(const Indices&)>& describe) const;

  // The changes to drop before the rest is fitted again, increasing. They have the smallest shares
  // among those that fail.
  Indices next_to_drop(View<Index> changes, Index n, const Description& fit) const;
};

}  // namespace breakstat
