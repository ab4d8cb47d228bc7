// The weight matrix of one fitted series, and the Brownian bridges that it leads to.
#pragma once

#include "model/dynamics.hpp"
#include "model/score_matrices.hpp"

namespace breakstat {

// H^(1/2) for the standardised scores, as `Dynamics::whitened_sums` takes it.
std::vector<Matrix> weight_roots(const Dynamics& model, const ScoreMatrices& matrices);

// The variances of the independent bridges in Theorem 2.14, from the largest down and without those
// that are 0.
Values bridge_variances(const Dynamics& model, const ScoreMatrices& matrices);

}  // namespace breakstat
