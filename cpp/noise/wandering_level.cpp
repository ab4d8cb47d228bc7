#include "noise/wandering_level.hpp"

#include "noise/autocovariance.hpp"

namespace breakstat {

namespace {

// Calls visit(error) for each value, with one memory in each lane.
template <class T, class Visit>
void smooth(View<double> x, T memory, T level, Visit visit) {
  poll_interrupt_after(x.size());
  const T rate = 1.0 / memory;
  const T kept = 1.0 - rate;
  for (const double value : x) {
    visit(value - level);
    level = mul_add(kept, level, rate * value);
  }
}

}  // namespace

Values smoothing_errors(View<double> x) {
  const Index n = x.size();
  Index best = 0;
  double least = HUGE_VAL;
  for (int first = 1; std::ldexp(4, first) <= static_cast<double>(n); first += kLanes) {
    const auto memory = [=](Index lane) {
      return std::min(static_cast<Index>(std::ldexp(1, first + static_cast<int>(lane))), n);
    };
    Lanes squares(0.0);
    Lanes products(0.0);
    smooth(x, from_lanes(memory),
           from_lanes([&](Index lane) { return mean(x.first(memory(lane))); }),
           [&, last = Lanes(0.0)](Lanes error) mutable {
             squares = mul_add(error, error, squares);
             products = mul_add(error, std::exchange(last, error), products);
           });
    // What an AR(1) leaves of them.
    const Lanes left = squares - square(products) / larger(squares, Lanes(kVarianceFloor));
    for (Index lane = 0; lane < kLanes && 4 * memory(lane) <= n; ++lane) {
      if (lane_of(left, lane) >= least) continue;
      least = lane_of(left, lane);
      best = memory(lane);
    }
  }
  Values errors = copy_of(x);
  if (best == 0) return errors;
  smooth(x, static_cast<double>(best), mean(x.first(best)),
         [out = errors.data()](double error) mutable { *out++ = error; });
  return errors;
}

}  // namespace breakstat
