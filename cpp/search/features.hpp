// From the channels of the input to series of scores whose mean moves with the aspect in question,
// and from changes back to a fit of the input.
#pragma once

#include <deque>

#include "estimate/confidence.hpp"
#include "model/drift.hpp"
#include "prepare/aspect.hpp"
#include "search/channel.hpp"
#include "search/mean_fit.hpp"
#include "search/season_changes.hpp"

namespace breakstat {

struct Question {
  Aspect aspect;
  const Influences& influences;
  const Method& method;
  ScoreFunction scores{};
  std::optional<Index> order{};  // Of the autoregression that may change.
  Tuning tuning{};
  const Season* season = nullptr;  // Where it is known already.
  bool is_side_question = false;   // Whether the user asked for another aspect.
};

class Features {
 public:
  // For series j of the panel.
  Features(const Panel& panel, Index j, const Question& question, const Job& job);
  Features(const Features&) = delete;
  Features& operator=(const Features&) = delete;

  const std::vector<Feature>& all() const { return features_; }
  Index inputs() const { return length_of(subjects_); }
  Aspect aspect() const { return aspect_; }
  bool is_about_mean() const {
    return aspect_ == Aspect::kMean || aspect_ == Aspect::kCoefficients;
  }
  Index order() const { return order_; }
  // The first input whose dynamics or season cannot be searched, or -1.
  Index faulty_channel() const { return faulty_channel_; }

  // For each channel. It is still to be chosen where the search is for the mean.
  std::vector<Trend> trends() const;
  bool is_weighted() const;
  Values periods() const;
  // Those that were only allowed for.
  Index changes_in_mean() const;

  // For each channel, the spread after this location over that before it.
  Values ratios(Index location) const;
  SeasonShift season_shift(Index channel, View<Index> changes) const;
  Drift drift(Index channel, Trend trend, View<Index> changes) const;
  // With `confidence`, it has the details and the effects.
  Description describe(const Indices& changes, View<Trend> trends, bool details,
                       const Confidence* confidence = nullptr) const;

 private:
  struct Subject {
    View<double> series;
    View<double> counts;
    Setting setting;
    std::unique_ptr<MeanFit> mean{};
    Season changeable{};
    Indices spread_changes{};  // Only where correlations are searched.
  };

  // Whether only what the fit of the mean leaves is searched.
  bool is_about_noise() const {
    return aspect_ == Aspect::kVariance || aspect_ == Aspect::kAutoregression ||
           aspect_ == Aspect::kSeason || aspect_ == Aspect::kCorrelation;
  }
  void add_features(Index channel, const Question& question);
  void add_pairs(const Job& job, const Tuning& tuning);
  Description describe(Index channel, const Structure& structure, bool details,
                       const Confidence* confidence) const;
  void add_spread_ratios(const Subject& subject, View<Index> changes, const Confidence& confidence,
                         Description& own) const;

  Aspect aspect_;
  Trend trend_;
  std::optional<OrderRange> orders_;
  Influences of_noise_;  // The scores of the noise may have a season, but nothing else.
  bool resists_outliers_;
  Index order_ = 0;
  Index faulty_channel_ = -1;
  std::deque<Subject> subjects_;
  std::deque<Values> scores_;
  std::vector<Feature> features_;
};

}  // namespace breakstat
