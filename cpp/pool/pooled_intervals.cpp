#include "pool/pooled_intervals.hpp"

#include <map>

#include "runtime/sort.hpp"
#include "segment/cutoffs.hpp"

namespace breakstat {
namespace {

// Resamples the channels that any change involves, and measures each change's gap in them.
class Gaps {
 public:
  Gaps(const PooledFit& fit, Method method) : n_(fit.n()) {
    std::vector<NullSource> sources;
    for (Index j = 0; j < fit.changes().size(); ++j) {
      for (const auto& term : profiles_.emplace_back(fit.profile(fit.contrast_of(j))).terms()) {
        if (places_.emplace(term.channel, length_of(sources)).second)
          sources.push_back({&fit[term.channel]});
      }
    }
    method.wild = true;
    null_ =
        std::make_unique<NullModel>(NullModel::join(NullModel::for_channels(method, sources, n_)));
  }

  const NullModel& null() const { return *null_; }
  const PooledProfile& profile(Index j) const { return profiles_[j]; }

  // How much better than the true location the best one fits.
  Lanes operator()(Index j, View<Lanes> noise, std::vector<Lanes>& gains) const {
    const Interval near = profiles_[j].near();
    const auto series_of = [&](Index channel) {
      return noise.slice(places_.at(channel) * n_, (places_.at(channel) + 1) * n_);
    };
    profiles_[j].fill(series_of, near, gains);
    Lanes best(0.0);
    for (const Lanes& gain : gains) best = larger(best, gain);
    return best - gains[profiles_[j].contrast().at - near.low];
  }

 private:
  Index n_;
  std::vector<PooledProfile> profiles_;
  std::map<Index, Index> places_;  // Of the channels in a resample.
  std::unique_ptr<NullModel> null_;
};

}  // namespace

ChangeIntervals profile_intervals(const PooledFit& fit, const Method& method, double level,
                                  const Job& job) {
  const Index count = fit.changes().size();
  const Gaps gaps(fit, method);
  const Cutoffs cutoffs = resample_cutoffs(
      *gaps.null().resampler(), count, level, job,
      [&, scratch = std::vector<Lanes>()](Span<Lanes> noise, const auto& report) mutable {
        for (Index j = 0; j < count; ++j) report(gaps(j, noise, scratch));
      });
  ChangeIntervals intervals;
  for (Index j = 0; j < count; ++j) {
    Values losses = fit.gains(gaps.profile(j));
    for (double& loss : losses) loss = -loss;
    const auto [from, at, to] = fit.contrast_of(j);
    add_intervals(losses, {from + 1, to - 1}, at, 1, cutoffs, intervals);
  }
  return intervals;
}

std::pair<IntervalBasis, Index> profile_basis(const PooledFit& fit, const Method& method,
                                              const Job& job) {
  const Gaps gaps(fit, method);
  const Values gains = fit.gains(gaps.profile(0));
  const double best = value_range(gains).second;
  IntervalBasis basis{fit.n(), fit.changes()[0], zeros(fit.n() + 1), {}};
  for (Index k = 1; k < fit.n(); ++k) basis.profile[k] = best - gains[k - 1];
  basis.sample = resample_statistic(
      *gaps.null().resampler(),
      [&gaps, scratch = std::vector<Lanes>()](Span<Lanes> noise) mutable {
        return gaps(0, noise, scratch);
      },
      job);
  sort_interruptibly(basis.sample);
  const auto count = static_cast<double>(basis.sample.size() + 1);
  for (Index i = 0; i < length_of(basis.sample); ++i)
    basis.sample[i] = larger(basis.sample[i], least_cutoff(static_cast<double>(i + 1) / count));
  return {std::move(basis), gaps.null().tuning()};
}

}  // namespace breakstat
