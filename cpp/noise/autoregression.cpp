#include "noise/autoregression.hpp"

namespace breakstat {

OrderRange order_range(Index n, Index order) {
  if (order >= 0) return {order, order};
  constexpr Index kHighestChosen = 24;  // Each lag costs every resample a pass.
  const auto root = static_cast<Index>(std::cbrt(static_cast<double>(n) + 0.5));
  return {1, std::min({root + 1, kHighestChosen, std::max<Index>(n / 3, 1)})};
}

YuleWalker<double> fit_yule_walker(View<double> centred, OrderRange orders) {
  YuleWalker<double> model(orders, centred.size());
  model.fit(centred);
  return model;
}

Values NoiseModel::coefficients() const {
  Values result(reflections.size());
  for (Index p = 1; p <= length_of(result); ++p) raise_order(result, p, reflections[p - 1]);
  return result;
}

double NoiseModel::long_run_variance() const {
  double gain = 1;  // 1 - (a_1 + ... + a_p)
  for (const double reflection : reflections) gain *= 1 - reflection;
  const double variance = autocovariance(innovations, 0);
  return larger(variance, kVarianceFloor) / larger(square(gain), kVarianceFloor);
}

NoiseModel fit_burg(View<double> centred, Index order) {
  NoiseModel model;
  Values forward = copy_of(centred);
  Values backward = copy_of(centred);
  for (Index p = 1; p <= order; ++p) {
    poll_interrupt();
    double* const ahead = forward.data() + p;
    double* const behind = backward.data();
    const Index count = centred.size() - p;
    const double energy = dot(ahead, ahead, count) + dot(behind, behind, count);
    const double reflection =
        std::clamp(2 * dot(ahead, behind, count) / larger(energy, kVarianceFloor), -kMostReflection,
                   kMostReflection);
    for (Index t = 0; t < count; ++t) {
      const double error = ahead[t];
      ahead[t] -= reflection * behind[t];
      behind[t] -= reflection * error;
    }
    model.reflections.push_back(reflection);
  }
  forward.erase(forward.begin(), forward.begin() + order);
  subtract_mean<double>(forward);
  model.innovations = std::move(forward);
  return model;
}

}  // namespace breakstat
