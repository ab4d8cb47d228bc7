// The least-squares fit with a given number of changes: Bai and Perron (2003).
#pragma once

#include "partition/channel_fit.hpp"

namespace breakstat {

// Fits the channels with `count` common changes, which leave `shortest` values in each segment.
// Each channel's sum of squares counts by its weight. They start with the fits that give their
// backgrounds.
void fit_best_changes(std::vector<ChannelFit>& channels, View<double> weights, Index count,
                      Index shortest);

}  // namespace breakstat
