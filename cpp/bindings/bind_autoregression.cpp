// The tests for a change in an autoregression.
#include "bindings/types.hpp"

namespace breakstat::bindings {

void bind_autoregression(py::module_& module) {
  py::class_<AutoregressionOutcome, TestOutcome>(module, "AutoregressionOutcome")
      .def_readonly("order", &AutoregressionOutcome::order)
      .def_readonly("order_is_highest", &AutoregressionOutcome::order_is_highest)
      .def_readonly("score_kurtosis", &AutoregressionOutcome::score_kurtosis)
      .def_readonly("end", &AutoregressionOutcome::end)
      .def_readonly("limit", &AutoregressionOutcome::limit);
  bind_outcomes<AutoregressionOutcome>(module, "AutoregressionOutcomes", [](auto& columns) {
    columns.add_test()
        .add("location", &TestOutcome::location)
        .add("end", &AutoregressionOutcome::end)
        .add("order", &AutoregressionOutcome::order)
        .add("order_is_highest",
             [](const AutoregressionOutcome& outcome) { return Index{outcome.order_is_highest}; })
        .add_table("channel_shares", &AutoregressionOutcome::shares);
  });
  bind_struct(module, "OrderPlan", Field{"order", &OrderPlan::order},
              Field{"tested_lags", &OrderPlan::tested_lags}, Field{"first", &OrderPlan::first},
              Field{"last", &OrderPlan::last}, Field{"baseline", &OrderPlan::baseline},
              Field{"weights", &OrderPlan::weights}, Field{"limit", &OrderPlan::limit});
  bind_struct(module, "ScoreMatrices", Field{"full", &ScoreMatrices::full},
              Field{"covariance", &ScoreMatrices::covariance},
              Field{"weight", &ScoreMatrices::weight});
  bind_run(bind_struct(module, "AutoregressionPlan", Field{"orders", &AutoregressionPlan::orders},
                       Field{"by_bic", &AutoregressionPlan::by_bic},
                       Field{"matrices", &AutoregressionPlan::matrices},
                       Field{"functional", &AutoregressionPlan::functional},
                       Field{"epidemic", &AutoregressionPlan::epidemic},
                       Field{"long_run", &AutoregressionPlan::long_run},
                       Field{"steep", &AutoregressionPlan::steep},
                       Field{"standardised", &AutoregressionPlan::standardised},
                       Field{"method", &AutoregressionPlan::method}),
           &Engine::autoregression);
}

}  // namespace breakstat::bindings
