// Steps that several series of scores have together, and steps under uneven sample sizes.
#include "pool/pooled_intervals.hpp"
#include "procedure/segment_search.hpp"

namespace breakstat {

SegmentOutcome search_tracks(const Tracks& tracks, const ScanGrid& grid, const MultiscalePlan& plan,
                             const Job& job) {
  const Pool pool(tracks, job.kept, [&](Channel& channel) {
    channel.fit_many_changes(plan.method, length_of(tracks.all()));
  });

  // Is there any change?
  std::vector<NullModel> channels = pool.null_models(plan.method);
  std::vector<Studentisers> studentisers(pool.size());
  for (Index c = 0; c < pool.size(); ++c) {
    Studentisers& own = studentisers[c];
    if (!plan.method.assumes_independence()) own = scan_studentisers(channels[c], pool[c].model());
    own.data.background = own.resamples.background = &pool[c].background;
  }
  const NullModel null = NullModel::join(std::move(channels));
  const PooledWindows windows(grid, std::move(studentisers), pool.pooling(kUsualScanSize));
  auto verdict =
      null.test<PooledScan>(windows, pool.scores(), pool.tolerance(), {}, job.stage(0, kScanShare));

  // Which ones, and where?
  PooledFit fit(pool);
  SegmentOutcome outcome =
      select(plan, job, fit, verdict, null, pool.tolerance(), [&](double floor) {
        // The pilots of many channels have many false changes between them.
        fit.prune(floor);
        return find_candidates(windows.contrasts, verdict.path, fit, floor);
      });
  if (job.details) verdict.path = path_through(windows.contrasts, verdict.path, grid.n());
  outcome.record(verdict, job.details);
  outcome.bandwidths = grid.bandwidths();
  outcome.order = tracks.order();

  const auto describe = [&](const Sketch& sketch, bool details) {
    Description description = tracks.describe(sketch.changes, details);
    fit.start_from(sketch.changes);
    for (Index j = 0; plan.aspect != Aspect::kMean && j < length_of(sketch.changes); ++j)
      description.shares[j] = fit.share(fit.contrast_of(j));
    return description;
  };
  conclude(describe, grid.n(), {tracks.trend(), outcome.locations}, plan.filters, job.details,
           outcome);
  for (Index j = 0; j < length_of(outcome.locations); ++j) {
    const Values shares = fit.channel_shares(fit.contrast_of(j));
    outcome.shares.insert(outcome.shares.end(), shares.begin(), shares.end());
  }
  record_pool(tracks, pool, outcome);
  if (!outcome.locations.empty())
    outcome.drift = drift_of_leader(tracks, outcome.shares, outcome.locations);
  // The choice has weighed a trend already.
  if (plan.influences.trend == Trend::kAuto && tracks.inputs() == 1 &&
      plan.aspect == Aspect::kMean && outcome.drift == Drift::kTrend)
    outcome.drift = Drift::kNone;
  if (job.details)
    outcome.misfit = misfit_of_pool(pool, plan.method, kFittedScan, outcome.locations);
  return outcome;
}

}  // namespace breakstat
