#include "procedure/mosum_scan.hpp"

#include "resample/loop.hpp"
#include "segment/search.hpp"
#include "statistic/mosum.hpp"
#include "statistic/studentiser.hpp"

namespace breakstat {

using Kind = MosumVariance::Kind;

namespace {

// One long series gains from SIMD too: each lane takes another stretch of it. The stretches overlap
// by two bandwidths, and are short enough for the cache. `scan(x, path)` does one group of them.
template <class Scan>
double scan_in_stretches(View<double> x, Index bandwidth, Index count, Values& path,
                         const Scan& scan) {
  const Index length = count + 2 * bandwidth - 1;
  std::vector<Lanes> stretches(length);
  std::vector<Lanes> paths(length + 1);
  Lanes largest(0.0);
  reserve_long(path, x.size() + 1);
  for (Index first = 0; first + 2 * bandwidth <= x.size(); first += kLanes * count) {
    poll_interrupt();
    // The path grows just ahead of the scan, and so is written while it is in the cache.
    path.resize(std::min(first + kLanes * count + 2 * bandwidth, x.size() + 1), std::nan(""));
    PerLane<const double*> sources;
    PerLane<double*> targets;
    for (Index lane = 0; lane < kLanes; ++lane) {
      const Index start = std::min(first + lane * count, x.size() - length);
      sources[lane] = &x[start];
      targets[lane] = &path[start + bandwidth];
    }
    interleave(sources, stretches);
    largest = larger(largest, scan(View<Lanes>(stretches), Span<Lanes>(paths)));
    separate(View<Lanes>(paths).slice(bandwidth, bandwidth + count), targets);
  }
  return xsimd::reduce_max(largest);
}

}  // namespace

// What is resampled, and how.
struct MosumScan::Noise {
  Values source;
  Method method;
  OrderRange orders;
};

MosumScan::MosumScan(const MosumOptions& options, Index n)
    : options_(options),
      sums_(options.kernel, n),
      correction_(options.scores == Scores::kNone
                      ? 1
                      : static_cast<double>(n) / static_cast<double>(n - 1)) {
  if (options.variance.kind == Kind::kModel) covariance_weights_ = sums_.covariance_weights();
}

MosumScan::Noise MosumScan::find_noise(const Standardised& data) const {
  const Method& method = options_.method;
  if (method.is(Scheme::kAsymptotic)) return {{}, method, {}};
  if (method.assumes_independence()) return {data.values, method, {}};
  // A method for dependent noise would take the changes for dependence, so they are taken out.
  const OrderRange orders = order_range(length_of(data.values), method.order);
  const Standardised cleaned = standardise(remove_spikes(data.values));
  Values residuals = remove_steps(data.values, fit_pilot(cleaned.values, orders).changes());
  const Method tuned = tune(method, residuals);
  return {std::move(residuals), tuned, orders};
}

double MosumScan::observe(const Standardised& data, const Noise& noise, Values& path) const {
  const MosumVariance& variance = options_.variance;
  const Index n = length_of(data.values);
  const Index count = std::max<Index>(4 * sums_.bandwidth(), 2048);
  if (variance.kind == Kind::kLocal && !options_.kernel.polynomial.empty() && n >= 8 * count) {
    Mosum<Lanes> stretches(sums_, variance);
    return scan_in_stretches(
        data.values, sums_.bandwidth(), count, path,
        [&](View<Lanes> x, Span<Lanes> out) { return stretches.with_local_variance(x, out); });
  }
  path = undefined_path(n);
  Mosum<double> mosum(sums_, variance);
  if (variance.kind == Kind::kLocal) return mosum.with_local_variance(data.values, path);
  if (variance.kind == Kind::kGlobal) return mosum.with_variance(data.values, correction_, path);
  if (variance.kind == Kind::kKnown) {
    const Index step = variance.known.size() > 1 ? 1 : 0;
    return mosum.with_variances(
        data.values, [&](Index k) { return data.rescale_variance(variance.known[k * step]); },
        path);
  }
  const auto model = fit_yule_walker(noise.source, noise.orders);
  return mosum.with_variance(data.values, mosum.model_variance(model, covariance_weights_), path);
}

Calibration MosumScan::resample(const Noise& noise, Tally tally, const Job& job) const {
  const Index n = length_of(noise.source);
  const Method& method = noise.method;
  const Kind kind = options_.variance.kind;
  const auto resampler = make_resampler(method, noise.source, n);
  // A known variance is that of the noise, and so a resample is divided by that of its own law.
  const bool is_fixed = method.is(Scheme::kPermutation) || kind == Kind::kKnown;
  const double fixed =
      kind == Kind::kKnown ? resampled_variance(method, noise.source) : correction_;

  const auto statistic = [&, mosum = Mosum<Lanes>(sums_, options_.variance),
                          model = YuleWalker<Lanes>(noise.orders, n)](Span<Lanes> x) mutable {
    if (kind == Kind::kLocal) return mosum.with_local_variance(x);
    if (is_fixed) return mosum.with_variance(x, fixed);
    if (kind == Kind::kGlobal) {
      return mosum.with_variance(x, BlockVariance().moments(x).variance * correction_);
    }
    subtract_mean(x);
    model.fit(x);
    return mosum.with_variance(x, mosum.model_variance(model, covariance_weights_));
  };
  return calibrate(*resampler, statistic, tally, job);
}

TestOutcome MosumScan::run(const Standardised& data, const Job& job) const {
  const Noise noise = find_noise(data);
  TestOutcome outcome;

  outcome.statistic = observe(data, noise, outcome.path);
  outcome.location = first_reaching(outcome.path, outcome.statistic, data.tolerance);
  outcome.tuning = noise.method.tuning();
  if (job.resamples > 0) outcome.record(resample(noise, {outcome.statistic, data.tolerance}, job));
  return outcome;
}

Values MosumScan::variances_at(const Standardised& data, const TestOutcome& outcome,
                               const Indices& locations) const {
  const View<double> weights = options_.kernel.weights;
  const Values& x = data.values;
  Values variances;
  for (const Index k : locations) {
    poll_interrupt();
    const double difference = sum_over(
        0, weights.size(), [&](Index j) { return weights[j] * (x[k + j] - x[k - 1 - j]); });
    variances.push_back(square(difference / outcome.path[k]) / sums_.energy());
  }
  return variances;
}

}  // namespace breakstat
