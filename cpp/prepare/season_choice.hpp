// Which periods a series has, and what their shapes need.
#pragma once

#include "prepare/covariates.hpp"

namespace breakstat {

Season choose_season(const Covariates& covariates, const Standardised& data);

}  // namespace breakstat
