// The parts that several kinds of change share.
#pragma once

#include "search/features.hpp"

namespace breakstat {

// The scores of an input without its background.
Values scores_of(const Input& input, const ScoreFunction& function);

// Adds the feature for an input's level: its values, or the scores that the user asked for.
Feature& add_level(Features& features, Index input);

// The innovations of x, under the autoregression of this noise unless that is taken to be
// independent.
Values innovations_under(View<double> noise, View<double> x, std::optional<OrderRange> orders);

// Their mean moves with the spread of the noise around this fit.
Values spread_scores(const MeanFit& mean, View<double> series, std::optional<OrderRange> orders);
void add_spread(Features& features, Index input, const MeanFit& mean);

// For a description with its effects and its spreads, which are those of these residuals.
void add_ratios(View<double> residuals, View<Index> changes, std::optional<OrderRange> orders,
                const Confidence& confidence, Description& description);

// The same around the levels that the description has itself.
void describe_spreads_around_levels(const Features& features, Index input, const Request& request,
                                    Description& fit);

}  // namespace breakstat
