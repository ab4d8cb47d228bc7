// Changes that one or more channels have together, and the moves that improve them.
#pragma once

#include "partition/channel_fit.hpp"
#include "statistic/pooling.hpp"
#include "statistic/scan_grid.hpp"

namespace breakstat {

// A place for a change, and its score on the scale of the scan.
struct Candidate {
  Index at;
  double score;
  Index stride = 1;  // It may be off by as much.
};

// A channel's part in the profile of a change.
struct ProfileTerm {
  Index channel;
  Weighting noise;
  double involvement;  // As in `involvement`, and relative to the largest.
};

class Fit {
 public:
  // The gains of a stretch, in one channel and in all.
  struct Scratch {
    Values own;
    Values total;
  };

  // The channels have been fitted with the same changes. A `generalised` fit places them by
  // generalised least squares.
  Fit(std::vector<ChannelFit> channels, const Pooling& pooling, bool generalised);
  Fit(ChannelFit channel, bool generalised);

  Index n() const { return channels_[0].problem().n(); }
  Index size() const { return length_of(channels_); }
  const ChannelFit& operator[](Index channel) const { return channels_[channel]; }
  const Tuning& tuning() const { return channels_[0].problem().tuning; }
  Index threads() const { return channels_[0].problem().threads; }
  const Indices& changes() const { return changes_; }
  Index shortest() const { return shortest_; }
  Index order() const;  // The highest of any channel's noise.

  // The noise in which it places changes in a channel.
  Weighting weighting(Index channel) const { return channels_[channel].weighting(generalised_); }

  // Change j between its neighbours.
  Contrast contrast(Index j) const { return contrast_among(changes_, j, n()); }
  // What it gains in a channel, and that in standard deviations of the noise there.
  double gain(Index j, Index channel) const { return gains_[j * size() + channel]; }
  Values sizes(Index j) const;
  // For each change, its pooled size less the penalty for its scale.
  const Values& scores() const { return scores_; }

  // The channels that a change involves, and its gains in them after 0, 1, ... values of a stretch.
  std::vector<ProfileTerm> terms(Index j) const;
  View<double> profile(View<ProfileTerm> terms, Index from, Index to) const;

  // The best place for one more change in a stretch, where the noise has this share of its
  // variance. Without room for one, its score is -infinity.
  Candidate best_split(Index from, Index to, double share, Scratch& scratch) const;

  // The score that one more change would have after 0, 1, ... values of a stretch.
  Values score_profile(Index from, Index to) const;

  // Moves each change to its best place between its neighbours, and fits again.
  void relocate();
  // Both end with that. This one takes the most precise and then the best first, and leaves room
  // for the segments.
  void add(std::vector<Candidate> candidates);
  // Drops up to `most` of the weakest changes with a score below `bar`, but no two neighbours.
  void drop(double bar, Index most);
  void hold_noise() {
    for (ChannelFit& channel : channels_) channel.hold_noise();
  }
  // Puts them at just these places.
  void move_to(Indices changes);

 private:
  void refit();
  void weigh_changes();
  double grid_penalty() const;
  double pooled_score(View<double> sizes, const Contrast& contrast) const;
  Index best_place(View<double> gains, Index from) const;

  std::vector<ChannelFit> channels_;
  Pooling pooling_;
  bool generalised_;
  Index shortest_ = 0;
  Indices changes_;
  Indices fitted_;                // Those that the noise and the gains belong to.
  std::vector<Contrast> placed_;  // Each change between the neighbours that it was last placed in.
  Values gains_;
  Values scores_;
  mutable Scratch scratch_;  // Of `profile`.
};

}  // namespace breakstat
