// What a test takes out of a series before it fits the noise. An autoregression would take large
// changes for persistence, in which none of them stands out.
#pragma once

#include <memory>

#include "model/one_step.hpp"

namespace breakstat {

// Several steps, a ramp or lines, where they are clear and fit better than this step. Otherwise
// null.
std::unique_ptr<Model> fit_clear_course(const OneStep& step, const Background& background,
                                        OrderRange orders);

// A clear ramp or clear lines, where they fit better than these steps. Otherwise null.
// The background is out of the scores already.
std::unique_ptr<Model> fit_gradual_change(View<double> scores, const Model& steps,
                                          const Background& background, OrderRange orders);

}  // namespace breakstat
