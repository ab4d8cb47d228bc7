// The weights of a moving sum.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct Kernel {
  View<double> weights;  // K(j / G) for j = 1 ... G.
  View<double>
      polynomial;  // At most three coefficients of K in powers of t; empty for any other K.
};

}  // namespace breakstat
