#include "noise/autoregression.hpp"

#include "noise/whitening.hpp"

namespace breakstat {

OrderRange order_range(Index n, Index order) {
  if (order >= 0) return {order, order};
  constexpr Index kHighestChosen = 24;  // Each lag costs every resample a pass.
  const auto root = static_cast<Index>(std::cbrt(static_cast<double>(n) + 0.5));
  return {1, std::min({root + 1, kHighestChosen, std::max<Index>(n / 3, 1)})};
}

YuleWalker<double> fit_yule_walker(View<double> centred, OrderRange orders, double levels) {
  YuleWalker<double> model(orders, centred.size());
  model.fit(centred, levels);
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

namespace {

// Innovation t < order is the error of the predictor from t values.
NoiseModel run_burg(Values forward, Index order) {
  NoiseModel model;
  Values backward = copy_of<double>(forward);
  for (Index p = 1; p <= order; ++p) {
    poll_interrupt();
    model.reflections.push_back(burg_step<double>(forward, backward, p).reflection);
  }
  model.innovations = std::move(forward);
  return model;
}

}  // namespace

NoiseModel fit_burg(View<double> centred, Index order) {
  NoiseModel model = run_burg(copy_of(centred), order);
  model.innovations.erase(model.innovations.begin(), model.innovations.begin() + order);
  subtract_mean<double>(model.innovations);
  return model;
}

NoiseModel fit_wild(View<double> centred, Index order, double levels) {
  // Lifting a centred series by a constant adds its square to every autocovariance.
  const double hidden = fit_yule_walker(centred, {order, order}).long_run_variance() * levels /
                        static_cast<double>(centred.size());
  NoiseModel model =
      run_burg(tabulate(centred.size(),
                        [centred, lift = sqrt(hidden)](Index t) { return centred[t] + lift; }),
               order);
  model.wild = true;
  return model;
}

}  // namespace breakstat
