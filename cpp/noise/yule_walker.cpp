#include "noise/yule_walker.hpp"

namespace breakstat {

Autoregression fit_yule_walker(View<double> centred, OrderRange orders) {
  YuleWalker<double> estimator(orders, centred.size());
  estimator.fit(centred);
  Autoregression model;
  model.n = centred.size();
  model.variance = estimator.innovation_variance();
  model.set_reflections(copy_of(estimator.reflections()));
  return model;
}

}  // namespace breakstat
