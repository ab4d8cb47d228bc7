// A small symmetric matrix in each lane, stored as the rows of its lower triangle.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

constexpr Index triangle(Index row) { return row * (row + 1) / 2; }

template <class Size>
void add_outer_product(Lanes* matrix, const Lanes* vector, Size size) {
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b <= a; ++b) {
      matrix[triangle(a) + b] = mul_add(vector[a], vector[b], matrix[triangle(a) + b]);
    }
  }
}

// Cholesky's factor in place, with its diagonal inverted. A direction without variance gets 0.
template <class Size>
void factorise(Lanes* matrix, Size size) {
  for (Index a = 0; a < size; ++a) {
    Lanes* const row = matrix + triangle(a);
    const Lanes negligible = larger(row[a] * 1e-13, Lanes(1e-60));
    for (Index b = 0; b <= a; ++b) {
      const Lanes* const other = matrix + triangle(b);
      for (Index c = 0; c < b; ++c) row[b] -= row[c] * other[c];
      if (b < a) row[b] *= other[b];
    }
    row[a] = choose(row[a] > negligible, 1.0 / sqrt(larger(row[a], negligible)), Lanes(0.0));
  }
}

template <class Size>
void whiten(const Lanes* factor, const Lanes* vector, Lanes* out, Size size) {
  for (Index a = 0; a < size; ++a) {
    Lanes value = vector[a];
    for (Index b = 0; b < a; ++b) value -= factor[triangle(a) + b] * out[b];
    out[a] = value * factor[triangle(a) + a];
  }
}

}  // namespace breakstat
