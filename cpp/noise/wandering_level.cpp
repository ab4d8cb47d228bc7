#include "noise/wandering_level.hpp"

#include "noise/autoregression.hpp"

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

// For a random walk: those of the best exponential smoothing.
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

// The weights of a fractional difference fall as a power of the lag. So do those of a mixture of
// exponential smoothers, whose memories grow and whose shares fall geometrically.
Values long_memory_errors(View<double> x) {
  constexpr double kDifference =
      0.4;  // Strong, but stationary. An autoregression makes up the rest.
  constexpr Index kSmoothers = 8;
  std::array<double, kSmoothers> kept;
  std::array<double, kSmoothers> taken;
  const double fall = std::pow(4, -kDifference);
  for (int k = 0; k < kSmoothers; ++k) {
    const double rate = std::ldexp(0.5, -2 * k);
    kept[k] = 1 - rate;
    taken[k] = rate * (1 - fall) * std::pow(fall, k);
  }
  std::array<double, kSmoothers> parts{};
  return tabulate(x.size(), [&](Index t) {
    double forecast = 0;
    for (Index k = 0; k < kSmoothers; ++k) {
      forecast += parts[k];
      parts[k] = kept[k] * parts[k] + taken[k] * x[t];
    }
    return x[t] - forecast;
  });
}

}  // namespace

Values wandering_errors(View<double> x) {
  const auto left = [](View<double> errors) { return Autoregression(errors, {1, 1}).variance; };
  Values of_walk = smoothing_errors(x);
  Values of_memory = long_memory_errors(x);
  return left(of_memory) < left(of_walk) ? std::move(of_memory) : std::move(of_walk);
}

}  // namespace breakstat
