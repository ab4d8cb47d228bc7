// What the user says of the weight matrix H and of the covariance of the scores: Muhsal (2013),
// sections 2.1.2, 2.1.5, 2.2.2 and 2.2.5.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

// A given matrix is in the unit of the data, row after row. It covers the tested lags of one
// channel, and then serves each, or those of all channels.
struct ScoreMatrices {
  bool full = false;  // Whether an estimate covers all channels together.
  Values covariance;
  Values weight;  // Without it, H inverts the covariance.

  bool fix_weight() const { return !weight.empty() || !covariance.empty(); }
  bool are_usual() const { return !full && !fix_weight(); }
};

}  // namespace breakstat
