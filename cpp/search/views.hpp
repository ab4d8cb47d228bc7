// The search of one series in noise that need not be normal, nor of one size.
#pragma once

#include "search/trend.hpp"

namespace breakstat {

// Without sample sizes, each value is weighted by the loudness of the noise around it.
Reading search_weighted(View<double> series, Setting setting, Trend trend,
                        const SearchOptions& options);

// It weighs the values by the loudness of their noise, and takes their normal scores in their place
// if those fit better.
Reading search_best_view(View<double> series, const Setting& setting, Trend trend,
                         const SearchOptions& options);

}  // namespace breakstat
