#include "pool/pooled_fit.hpp"

namespace breakstat {

Interval PooledProfile::near() const {
  double loss = 1e-100;  // For each value that the change moves by.
  for (const Term& term : terms_) {
    const Sizes& sizes = *term.sizes;
    const double least =
        smaller(sizes.worth(contrast_.from, contrast_.at) / static_cast<double>(contrast_.left()),
                sizes.worth(contrast_.at, contrast_.to) / static_cast<double>(contrast_.right()));
    loss += term.weight * square(term.jump) * least;
  }
  // One channel strays by 50 almost never, and the chance gains of many add up.
  constexpr double kFarthestStray = 100;
  constexpr Index kLeastReach = 20;
  const Index reach =
      kLeastReach + static_cast<Index>(
                        smaller(1e9, (kFarthestStray + static_cast<double>(terms_.size())) / loss));
  return {std::max(contrast_.from + 1, contrast_.at - reach),
          std::min(contrast_.to - 1, contrast_.at + reach)};
}

PooledFit::PooledFit(const Pool& pool)
    : ChangeFit(pool[0].data.values, kNoBackground, kShortestSegment),
      pool_(&pool),
      pooling_(pool.pooling(kUsualScanSize)) {
  Indices all;
  for (Index c = 0; c < pool.size(); ++c) {
    const Indices& own = fits_.emplace_back(*pool[c].pilot).locations();
    all.insert(all.end(), own.begin(), own.end());
  }
  assign(all);
  pool_loudness();
}

bool PooledFit::has_background() const {
  return std::any_of(fits_.begin(), fits_.end(),
                     [](const StepFit& fit) { return !fit.background().empty(); });
}

void PooledFit::fit_background() {
  for (StepFit& fit : fits_) {
    fit.assign(changes_);
    fit.refit_background();
  }
}

// A false change has hidden much of the noise in the channel that leads it, and a little in all.
void PooledFit::fit_noise() {
  std::vector<bool> leads(fits_.size());
  for (Index j = 0; j < length_of(changes_); ++j) {
    const Values all = sizes(contrast_of(j));
    leads[std::max_element(all.begin(), all.end(),
                           [](double a, double b) { return abs(a) < abs(b); }) -
          all.begin()] = true;
  }
  // The best of many channels has a larger false change. Less than this lets such changes stand
  // beside a true one, and more loses true ones that a single channel has.
  constexpr double kLevelsPerLogarithm = 5;
  const auto count = static_cast<double>(fits_.size());
  Doubt of_leader = doubt_;
  of_leader.levels += kLevelsPerLogarithm * log(count);
  const Doubt of_others{doubt_.levels / sqrt(count), 1};
  for (Index c = 0; c < length_of(fits_); ++c) {
    fits_[c].assign(changes_);
    fits_[c].doubt(leads[c] ? of_leader : of_others);
  }
  pool_loudness();
}

void PooledFit::pool_loudness() {
  energies_.clear();
  for (const StepFit& fit : fits_) energies_.pool(fit.scorer().totals().loudness);
}

ChangeFit::Evidence PooledFit::weigh(const Contrast& contrast) const {
  Evidence one{-HUGE_VAL, 1};
  double squares = 0;
  for (Index c = 0; c < length_of(fits_); ++c) {
    Evidence own = fits_[c].weigh(contrast);
    if (own.size > 0) squares += square(own.size) * own.loudness;
    own.size -= pooling_.handicap(c);
    if (own.size > one.size) one = own;
  }
  if (pooling_.is_single() || one.size == -HUGE_VAL) return one;
  const double loudness = energies_.loudness().across(contrast.from, contrast.at, contrast.to);
  const Evidence many{pooling_.of_sum(squares / loudness), loudness};
  return many.size > one.size ? many : one;
}

Values PooledFit::sizes(const Contrast& contrast) const {
  return tabulate(length_of(fits_), [&](Index c) {
    return std::copysign(larger(fits_[c].weigh(contrast).size, 0.0), fits_[c].rise(contrast));
  });
}

PooledProfile PooledFit::profile(const Contrast& contrast) const {
  const Values weights = involvement(sizes(contrast));
  const double most = value_range(weights).second;
  std::vector<PooledProfile::Term> terms;
  for (Index c = 0; c < length_of(fits_); ++c) {
    constexpr double kNegligible = 0.05;
    if (weights[c] < kNegligible * most) continue;
    const StepFit& fit = fits_[c];
    const Sizes& counts = fit.background().sizes();
    const double variance =
        fit.long_run_variance() * fit.scorer().totals().loudness.around(contrast.at, kNearChange);
    const double jump = counts.level(fit.series(), contrast.at, contrast.to) -
                        counts.level(fit.series(), contrast.from, contrast.at);
    terms.push_back({c, &counts, weights[c] / (most * variance), jump * sqrt(weights[c])});
  }
  return {contrast, std::move(terms)};
}

Values PooledFit::gains(const PooledProfile& profile) const {
  Values found;
  profile.fill([this](Index c) { return fits_[c].series(); },
               {profile.contrast().from + 1, profile.contrast().to - 1}, found);
  return found;
}

// First where one channel or all together gain most, and then by the channels that are involved
// there.
Index PooledFit::best_place(Index from, Index to, Index fallback) const {
  if (pooling_.is_single()) return fits_[0].best_place(from, to, fallback);
  if (to - from < 2 * shortest_) return fallback;
  BestPlace of_one{from, to, fallback};
  Values squares = zeros(to - from);
  for (const StepFit& fit : fits_) {
    poll_interrupt_after((to - from) * length_of(fits_));
    const View<double> sums = fit.scorer().sums();
    const double precision = 1 / fit.long_run_variance();
    for_each_split(
        fit.background().sizes(), from, to, from + 1, to - 1, sums[to] - sums[from],
        [&](Index k) { return sums[k] - sums[from]; },
        [&](Index k, double fall) {
          of_one.consider(k, fall * precision);
          squares[k - from] += fall * precision;
        });
  }
  if (of_one.gain == 0) return fallback;
  const auto best_of = [&](View<double> gains) {
    BestPlace best{from, to, of_one.at};
    for (Index k = from + 1; k < to; ++k) best.consider(k, gains[k - from - 1]);
    return Contrast{from, best.at, to};
  };
  const Contrast one{from, of_one.at, to};
  const Contrast all = best_of(View<double>(squares).slice(1, to - from));
  return best_of(gains(profile(weigh(all).size > weigh(one).size ? all : one))).at;
}

Values PooledFit::channel_shares(const Contrast& contrast) const {
  return pool_->shares(sizes(contrast), tabulate(length_of(fits_), [&](Index c) {
                         return fits_[c].long_run_variance();
                       }));
}

double PooledFit::share(const Contrast& contrast) const {
  const double worth =
      1 / (1 / static_cast<double>(contrast.left()) + 1 / static_cast<double>(contrast.right()));
  return sum_over(0, length_of(fits_), [&](Index c) { return square(fits_[c].rise(contrast)); }) *
         worth / static_cast<double>(n() * length_of(fits_));
}

}  // namespace breakstat
