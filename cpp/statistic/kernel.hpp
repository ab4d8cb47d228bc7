// The weights of a moving sum.
#pragma once

#include "runtime/span.hpp"

namespace breakstat {

struct Kernel {
  // K(j / G) for j = 1 ... G.
  Values weights;
  // At most three coefficients of K in powers of t; empty for any other K.
  Values polynomial;
};

}  // namespace breakstat
