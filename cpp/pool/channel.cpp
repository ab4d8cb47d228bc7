#include "pool/channel.hpp"

#include "model/drift.hpp"
#include "model/outliers.hpp"
#include "noise/clustering.hpp"
#include "noise/whitening.hpp"

namespace breakstat {
namespace {

double clustering_around(const Model& model) {
  return measure_clustering(model.residuals(), static_cast<double>(model.changes().size() + 1));
}

}  // namespace

Channel::Channel(const Track& source, View<Index> kept)
    : track(source),
      data(standardise(track.values)),
      setting(*track.influences, data, kept, track.counts, track.season),
      background(setting.weighted_background(track.with_line)) {}

void Channel::fit_one_change(const Method& method, View<double> weights,
                             const ScoreFunction& scores) {
  if (scores.given()) data = score_series(track.values, background, scores);
  data = background.remove_from(setting.sizes.weigh(std::move(data)));
  step = std::make_unique<DoubtedStep>(data.values, data.tolerance, background, weights);
  // A sieve would take further changes for persistent noise, in which none of them stands out.
  if (method.fits_autoregression()) {
    const OrderRange orders = order_range(track.values.size(), method.order.value_or(-1));
    if (auto several = fit_clear_changes(*step, orders, background))
      clear = std::make_unique<StepFit>(std::move(*several));
  }
  if (track.may_cluster) clustering = clustering_around(model());
}

void Channel::fit_many_changes(const Method& method, Index channels) {
  const Sizes& sizes = setting.sizes;
  data =
      sizes.weigh(sizes.even() ? remove_spikes(track.values, background)
                               : remove_spikes(track.values, setting.background(track.with_line)));
  const auto orders = noise_orders(method, track.values.size());
  pilot = std::make_unique<StepFit>(orders ? fit_pilot(data.values, *orders, background)
                                           : StepFit(data.values, {}, orders, background));
  clear = std::make_unique<StepFit>(keep_beyond_doubt(*pilot, channels));
  if (!track.may_cluster) return;
  // A change that is not beyond doubt must not pass for clustering.
  clustering = clear->changes().empty()
                   ? clustering_around(OneStep(clear->series(), data.tolerance, background))
                   : clustering_around(*clear);
}

// A test has fitted its step to any series, and a search only changes that are beyond doubt.
View<double> Channel::without_clear_changes() const {
  if (!step) return clear->residuals();
  const auto deviance = [](View<double> x) {
    return Whitener(x, order_range(x.size())).deviance();
  };
  const double gain = deviance(scores()) - deviance(model().residuals());
  const bool is_clear = gain > kClearGain * static_cast<double>(model().changes().size());
  return is_clear ? model().residuals() : scores();
}

// A fitted step takes the slowest swing with it, so the true memory is longer than the rest shows.
// The gains make up for that, and were set on GARCH noise at 100 to 2,000 values.
NullSource Channel::source() const {
  constexpr double kGainOfTest = 1.2;
  constexpr double kGainOfScan = 1.6;
  // Clearer memory shows in the autoregression itself.
  return {&model(), &background,
          (step ? kGainOfTest : kGainOfScan) * smaller(clustering, kClearClustering)};
}

}  // namespace breakstat
