// Changes in the shape of a season. They are those in the coefficients of its columns, for what the
// fit of the mean leaves.
#pragma once

#include "search/features.hpp"

namespace breakstat {

// The periods that repeat often enough to show a change. With `insists`, a calendar's shortest one
// serves where the series has none on the whole. Without it, a pattern of many levels may change
// only its size, which saves much time.
Season changeable_season(const Setting& setting, bool insists);

// Sample sizes under which the noise is as large at one phase as at another. Weekends, say, are
// often calmer, and a few loud weekdays would then pass for a new shape.
Values weigh_phases(View<double> residuals, const Setting& setting, const Season& season);

// A first look at a fit with a constant season, which spares most series the search.
bool season_may_change(const ChannelFit& fit, const Setting& setting);

struct SeasonShift {
  Values values;          // What each row of the input gets beside the constant season.
  Values sizes;           // For each change, the root mean square of the difference,
  Values gains;           // and the fall in the mean square of the residuals, in their unit.
  double usual_size = 0;  // The root mean square of the constant season.

  // To the whole fit and its season, if it has those details.
  void add_to(Description& fit) const;
};

// For the features of a changing season.
SeasonShift fit_season_shift(const Features& features, Index input, View<Index> changes);

}  // namespace breakstat
