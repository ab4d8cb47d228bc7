#include "describe/analysis.hpp"

#include "describe/inputs.hpp"

namespace breakstat {

ChangeIntervals Analysis::intervals(std::optional<double> level, const Job& job) const {
  if (!level || verdict.fit.changes().empty()) return {};
  return profile_intervals(verdict.fit,
                           path.question().method.with_length(verdict.test.block_length), *level,
                           job.stage(1, 1 - kScanShare));
}

Values Analysis::scores(Values other) const {
  const Fit& fit = verdict.fit;
  Values all = other.empty() ? undefined_path(fit.n()) : std::move(other);
  const auto raise = [&](Index from, Index to) {
    const Values own = fit.score_profile(from, to);
    for (Index k = from + fit.shortest(); k <= to - fit.shortest(); ++k)
      all[k] = all[k] > own[k - from] ? all[k] : own[k - from];
  };
  if (fit.changes().empty()) raise(0, fit.n());
  for (Index j = 0; j < length_of(fit.changes()); ++j)
    raise(fit.contrast(j).from, fit.contrast(j).to);
  return all;
}

Confidence Analysis::confidence(std::optional<double> level, View<Interval> intervals,
                                bool logarithmic) const {
  const Fit& fit = verdict.fit;
  Confidence known{level, logarithmic};
  for (Index j = 0; j < intervals.size(); ++j) {
    const double penalty = scale_penalty(fit.n(), fit.contrast(j));
    known.findings[fit.changes()[j]] = {
        fit.scores()[j] + penalty, verdict.threshold + penalty,
        static_cast<double>(intervals[j].high - intervals[j].low) / 2};
  }
  return known;
}

Description Analysis::fit(const Indices& changes, bool details,
                          const Confidence* confidence) const {
  const Pool& pool = path.pool;
  const bool is_of_level = pool.features().are_levels() && !pool[0].feature.changing.any();
  Description description =
      describe_inputs(pool.features(), {changes, pool.trends(), details, confidence,
                                        is_of_level ? &pool[0].found->spikes : nullptr});
  if (pool.features().hold_scores()) description.shares = pool.shares_of_variance(changes);
  return description;
}

}  // namespace breakstat
