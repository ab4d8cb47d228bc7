// A change in the shape of the season, whatever the mean does.
#include "change/kinds.hpp"
#include "change/season_shift.hpp"

namespace breakstat {
namespace {

// Without a season there is nothing to search. Only if no input has one is that a fault.
void add_seasons(Features& features) {
  features.faulty_channel = 0;
  for (Index c = 0; c < features.inputs.size(); ++c) {
    const Setting& setting = features.inputs[c].setting;
    const Values& noise = features.means[c].without_spikes;
    const Season season = changeable_season(setting, !features.question.is_side_question);
    Feature shape = features.noise_of(c);
    shape.season = season;
    if (season.size() == 0) {
      features.add(shape, zeros(features.n()));
      continue;
    }
    shape.changing.season = true;
    shape.counts = features.keep(weigh_phases(noise, setting, season));
    features.add(shape,
                 tabulate(features.n(), [&](Index t) { return noise[t] / setting.sizes.root(t); }));
    features.faulty_channel = -1;
  }
}

void describe_season(const Features& features, Index input, const Request& request,
                     Description& fit) {
  const SeasonShift shift = fit_season_shift(features, input, request.changes);
  fit.sizes = shift.sizes;
  fit.shares = shift.gains;
  shift.add_to(fit);
}

}  // namespace

const ChangeKind kSeason{true, add_seasons, describe_season};

}  // namespace breakstat
