// How the null distribution is found.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

enum class Scheme : char {
  kSieve,
  kPermutation,
  kBootstrap,
  kBlock,
  kBlockPermutation,
  kFrequency,
  kAsymptotic,
};

// A negative order, length or `keep` is left to the procedure.
struct Method {
  Scheme scheme = Scheme::kSieve;
  Index order = -1;
  Index length = -1;
  bool circular = true;
  bool overlapping = true;
  bool replace = false;
  Index keep = -1;

  bool is(Scheme other) const { return scheme == other; }
  bool uses_blocks() const { return is(Scheme::kBlock) || is(Scheme::kBlockPermutation); }
  bool assumes_independence() const { return is(Scheme::kPermutation) || is(Scheme::kBootstrap); }

  // The one number that a procedure may have chosen from the data.
  Index tuning() const { return uses_blocks() ? length : order; }
};

}  // namespace breakstat
