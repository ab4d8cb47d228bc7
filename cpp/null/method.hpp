// How the null distribution is found, as the user says it. Only this folder looks at the scheme.
#pragma once

#include <optional>

#include "noise/long_run_variance.hpp"

namespace breakstat {

enum class Scheme : std::uint8_t {
  kSieve,
  kPermutation,
  kBootstrap,
  kBlock,
  kBlockPermutation,
  kFrequency,
  kAsymptotic,
};

// An order or a length that is not given is chosen from the data.
struct Method {
  Scheme scheme = Scheme::kSieve;
  std::optional<Index> order{};
  std::optional<bool> wild{};
  std::optional<Index> length{};
  bool circular = true;
  bool overlapping = true;
  // The rest belongs to the frequency method.
  bool replace = false;
  std::optional<Index> keep{};
  double gamma = 0;
  Indices select{};
  bool centre = true;
  bool middle = false;

  bool resamples() const { return scheme != Scheme::kAsymptotic; }
  bool fits_autoregression() const { return scheme == Scheme::kSieve; }
  bool assumes_even_spread() const { return !fits_autoregression() || !wild.value_or(true); }
  bool adapts_to_spread() const { return fits_autoregression() && !wild; }
  bool assumes_independence() const {
    return scheme == Scheme::kPermutation || scheme == Scheme::kBootstrap;
  }
};

// The user's `long_run_variance`. At most one is set; with neither, the method picks.
struct VarianceChoice {
  std::optional<double> known;
  std::optional<Estimator> estimator;
};

}  // namespace breakstat
