#include "noise/sieve_source.hpp"

#include "noise/yule_walker.hpp"

namespace breakstat {

double SieveSource::long_run_variance() const {
  return larger(autocovariance(innovations, 0), kVarianceFloor) /
         larger(square(1 - model.persistence()), kVarianceFloor);
}

SieveSource source_of_draws(View<double> centred, Index order) {
  SieveSource source{{centred, {order, order}}};
  source.innovations = source.model.prediction_errors(centred);
  source.innovations.erase(source.innovations.begin(), source.innovations.begin() + order);
  subtract_mean<double>(source.innovations);
  return source;
}

SieveSource source_of_signs(View<double> centred, Index order, double levels) {
  // Lifting a centred series by a constant adds its square to every autocovariance.
  const double lift = sqrt(fit_yule_walker(centred, {order, order}).long_run_variance() * levels /
                           static_cast<double>(centred.size()));
  const Values lifted = tabulate(centred.size(), [=](Index t) { return centred[t] + lift; });
  const Autoregression model(lifted, {order, order});
  return {model, model.prediction_errors(lifted), true};
}

}  // namespace breakstat
