// One series of scores, with its background and a model of its noise.
#pragma once

#include "model/one_step.hpp"
#include "null/null_model.hpp"
#include "search/trend.hpp"

namespace breakstat {

// What a channel is made from.
struct Feature {
  View<double> values;
  const Influences* influences;
  Trend trend = Trend::kNone;
  View<double> counts{};           // Sample sizes.
  std::optional<Season> season{};  // Where it is known already.
  Index owner = 0;                 // The channel of the input that it tells of.
  Index fewest_scores = 0;         // As in `SearchOptions`.
  // Whether bursts are its only memory. More than one lag would then take a change for memory.
  bool only_clusters = false;
  Changing changing{};
  View<Values> factors{};  // As in `Setting`. Only a search fits them together with its changes.
  std::optional<Index> partner{};  // A second channel that it tells of.

  bool holds_scores() const { return fewest_scores > 0; }
};

// It refers to itself, and so stays where it is made. One of the two fits completes it.
struct Channel {
  Channel(const Feature& source, View<Index> kept);
  Channel(const Channel&) = delete;
  Channel& operator=(const Channel&) = delete;

  // Takes the background out of `data`. The step lies where the weights, if any, put it.
  void fit_one_change(const Method& method, View<double> weights = {},
                      const ScoreFunction& scores = {});
  // Takes the spikes out of `data`, and searches it.
  void fit_many_changes(SearchOptions options, bool chooses_view);
  ChannelFit fit_with(const Indices& changes) const { return {found->search.problem, changes}; }

  // What the test for any change reads, and what it knows of the noise.
  View<double> scores() const { return step ? View<double>(data.values) : clear->series(); }
  const Model& model() const {
    if (!step) return *clear;
    return course ? *course : *step;
  }
  NullSource source() const;
  // The scores, less the changes that a slow swing of the noise would hardly pass for.
  View<double> without_clear_changes() const;

  Feature feature;
  Standardised data;
  Setting setting;
  Background background;  // Only for one change.
  std::unique_ptr<TestedStep> step;
  std::unique_ptr<Model> course;  // Of the mean, where that is clearly more than the step.
  std::unique_ptr<Reading> found;
  std::unique_ptr<ChannelFit> clear;  // The changes that are clear.
  double clustering = 0;
};

}  // namespace breakstat
