#include "procedure/segment.hpp"

#include "noise/steps.hpp"
#include "procedure/mosum_scan.hpp"
#include "resample/loop.hpp"
#include "runtime/sort.hpp"
#include "segment/intervals.hpp"
#include "segment/search.hpp"

namespace breakstat {
namespace {

// The law of the scan's maximum without a change: its resamples, or the tail of a limit.
class NullLaw {
 public:
  NullLaw(Values sample, std::function<double(double)> limit, double tolerance)
      : sample_(std::move(sample)), limit_(std::move(limit)), tolerance_(tolerance) {
    sort_interruptibly(sample_);
  }

  double pvalue(double value) const {
    return sample_.empty() ? limit_(value) : Tally(value, tolerance_).pvalue_among(sample_);
  }

  double threshold(double alpha) const {
    return sample_.empty() ? invert_tail(limit_, alpha, -10)
                           : upper_quantile(View<double>(sample_), alpha);
  }

  // What a value must exceed in order not to be tied with the threshold.
  double bar(double alpha) const {
    const double value = threshold(alpha);
    return value + 2 * tolerance_ * larger(abs(value), 0.1);
  }

 private:
  Values sample_;
  std::function<double(double)> limit_;
  double tolerance_;
};

std::optional<OrderRange> noise_orders(const Method& method, Index n) {
  if (method.assumes_independence()) return std::nullopt;
  return order_range(n, method.order);
}

// The intervals draw blocks of the length that the scan used, and that the result reports.
Method interval_method(Method method, const StepFit& fit, const SegmentOutcome& outcome) {
  if (method.uses_blocks()) method.length = outcome.tuning;
  return fit.tune(method);
}

void record_intervals(ChangeIntervals intervals, SegmentOutcome& outcome) {
  outcome.intervals = std::move(intervals.pointwise);
  outcome.simultaneous_intervals = std::move(intervals.simultaneous);
}

constexpr double kScanShare = 0.8;

SegmentOutcome segment_at_one_bandwidth(const Standardised& data, const MosumScan& scan,
                                        const Kernel& kernel, const SegmentOptions& options,
                                        const Job& job) {
  SegmentOutcome outcome;
  static_cast<TestOutcome&>(outcome) = scan.run(data, job.stage(0, kScanShare));
  const NullLaw law(
      outcome.null_distribution, [&](double x) { return options.limit.tail(x); }, data.tolerance);
  outcome.pvalue = law.pvalue(outcome.statistic);
  outcome.threshold = law.threshold(options.alpha);
  outcome.bandwidths = {kernel.weights.size()};
  if (const double bar = larger(law.bar(options.alpha), 0.0); outcome.statistic > bar) {
    outcome.locations =
        apply_rule(options.rule, outcome.path, kernel.weights.size(), bar, data.tolerance);
  }
  for (const Index k : outcome.locations) outcome.pvalues.push_back(law.pvalue(outcome.path[k]));
  outcome.drift = diagnose_drift(data.values, outcome.locations);
  if (!options.confidence_level || outcome.locations.empty()) return outcome;

  const double level = *options.confidence_level;
  if (options.method.is(Scheme::kAsymptotic) && kernel.polynomial.size() == 1) {
    const Values variances = scan.variances_at(data, outcome, outcome.locations);
    record_intervals(limit_intervals(data.values, outcome.locations, variances, level), outcome);
  } else {
    const StepFit fit(data.values, outcome.locations,
                      noise_orders(options.method, length_of(data.values)));
    const Method method = interval_method(options.method, fit, outcome);
    record_intervals(
        profile_intervals(data.values, fit, method, level, job.stage(1, 1 - kScanShare)), outcome);
  }
  return outcome;
}

// Bonferroni's bound over the Gumbel limits of the bandwidths.
double multiscale_tail(const ScanGrid& grid, double score) {
  double sum = 0;
  for (const Index width : grid.bandwidths()) {
    const double ratio = static_cast<double>(grid.n()) / static_cast<double>(width);
    sum += mosum_limit(Values(3, 1.0), ratio)
               .tail(score + scale_penalty(grid.n(), {0, width, 2 * width}));
  }
  return smaller(sum, 1.0);
}

Values resample_scan(View<double> x, const StepFit& pilot, const ScanGrid& grid,
                     const Method& method, OrderRange orders, const Job& job) {
  if (method.assumes_independence()) {
    const auto statistic = [&grid, scorer = ContrastScorer<Lanes>()](Span<Lanes> group) mutable {
      scorer.prepare(group, difference_variance<Lanes>(group));
      return scorer.scan(grid);
    };
    return resample_statistic(*make_resampler(method, x, x.size()), statistic, job);
  }
  // AIC seldom goes far past the order that made the series, and each further lag costs time.
  orders.highest = std::min(orders.highest, static_cast<Index>(pilot.model().order()) + 3);
  const auto statistic = [&grid, scorer = ContrastScorer<Lanes>(),
                          model = YuleWalker<Lanes>(orders, x.size())](Span<Lanes> group) mutable {
    subtract_mean(group);
    model.fit(group);
    scorer.prepare(group, group, model);
    return scorer.scan(grid);
  };
  return resample_statistic(*make_resampler(method, pilot.residuals(), x.size()), statistic, job);
}

SegmentOutcome segment_at_many_bandwidths(const Standardised& data, const ScanGrid& grid,
                                          const SegmentOptions& options, const Job& job) {
  const Values& x = data.values;
  const auto orders = noise_orders(options.method, grid.n());
  StepFit fit = orders ? fit_pilot(x, *orders) : StepFit(x, {}, orders);
  const Method method = fit.tune(options.method);
  ContrastScorer<double> scorer = fit.scorer();
  if (!orders) scorer.prepare(x, difference_variance<double>(x));

  SegmentOutcome outcome;
  outcome.statistic = scorer.scan(grid);
  outcome.tuning = method.tuning();
  outcome.bandwidths = grid.bandwidths();
  if (job.details) outcome.path = scan_path(scorer, grid);
  if (job.resamples > 0) {
    outcome.null_distribution = resample_scan(x, fit, grid, method, orders.value_or(OrderRange{}),
                                              job.stage(0, kScanShare));
  }
  const NullLaw law(
      outcome.null_distribution, [&](double score) { return multiscale_tail(grid, score); },
      data.tolerance);
  outcome.pvalue = law.pvalue(outcome.statistic);
  outcome.threshold = law.threshold(options.alpha);

  if (outcome.pvalue <= options.alpha) {
    select_changes(fit, scorer, grid, law.bar(options.alpha));
    outcome.locations = fit.changes();
    for (const double score : fit.scores()) outcome.pvalues.push_back(law.pvalue(score));
  }
  outcome.drift = diagnose_drift(x, outcome.locations);
  if (options.confidence_level && !outcome.locations.empty()) {
    const Method retuned = interval_method(options.method, fit, outcome);
    record_intervals(
        profile_intervals(x, fit, retuned, *options.confidence_level, job.stage(1, 1 - kScanShare)),
        outcome);
  }
  return outcome;
}

// The means are those of the series as it was given, outliers included.
SegmentOutcome finish(SegmentOutcome outcome, const Standardised& data, const Job& job) {
  outcome.means = segment_means(data.values, outcome.locations);
  for (double& level : outcome.means) level = data.centre + data.unit * level;
  outcome.keep_details(job.details);
  return outcome;
}

}  // namespace

std::vector<SegmentOutcome> segment(const Panel& panel, const SegmentOptions& options,
                                    const Run& run) {
  if (options.single) {
    const MosumScan scan(*options.single, panel.length);
    const Kernel& kernel = options.single->kernel;
    return for_each_series(run, [&](Index j, const Job& job) {
      const Standardised data = standardise(panel.series(j));
      return finish(segment_at_one_bandwidth(data, scan, kernel, options, job), data, job);
    });
  }
  const ScanGrid grid(panel.length, options.bandwidths.empty()
                                        ? ScanGrid::default_bandwidths(panel.length)
                                        : options.bandwidths);
  return for_each_series(run, [&](Index j, const Job& job) {
    const View<double> series = panel.series(j);
    SegmentOutcome outcome =
        segment_at_many_bandwidths(standardise(remove_spikes(series)), grid, options, job);
    return finish(std::move(outcome), standardise(series), job);
  });
}

}  // namespace breakstat
