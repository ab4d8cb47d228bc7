// Changes in the shape of the season, where those in the mean were asked for.
#pragma once

#include "change/season_shift.hpp"
#include "describe/analysis.hpp"

namespace breakstat {

class SeasonChanges {
 public:
  // From a search for them in a single series.
  explicit SeasonChanges(const Analysis& found);

  const Analysis& found() const { return found_; }
  // The series as it would be with a constant season. It is empty without a change worth telling.
  View<double> rest() const { return rest_; }

  // Adds the changes to those in the mean, or joins them to one of these.
  void add_to(SegmentOutcome& outcome, std::optional<double> level, const Job& job) const;

  // At those changes that are its `own`, the line of the mean goes on as it is.
  Description describe(const Analysis& mean, const Indices& changes, const Indices& own,
                       bool details, const Confidence* confidence) const;

 private:
  // Every long season evolves a little, which is not what the user asked about.
  double least_size() const { return shift_.usual_size / 5; }
  bool could_lie_at(Index j, View<double> gains, Index place) const;
  void widen_intervals(Index number, SegmentOutcome& outcome) const;

  Analysis found_;
  SeasonShift shift_;
  Values rest_;
};

}  // namespace breakstat
