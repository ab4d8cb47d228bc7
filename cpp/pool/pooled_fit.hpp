// Steps that several channels have at the same times, each with its own jumps and noise.
#pragma once

#include "null/interval.hpp"
#include "pool/pool.hpp"
#include "statistic/pooled_scan.hpp"

namespace breakstat {

// How well one change fits at each place: the gains of the channels that it involves.
class PooledProfile {
 public:
  struct Term {
    Index channel;
    const Sizes* sizes;
    double weight;  // From a fall in its sum of squares to a gain.
    double jump;    // Without what chance has added.
  };

  PooledProfile(const Contrast& contrast, std::vector<Term> terms)
      : contrast_(contrast), terms_(std::move(terms)) {}

  const Contrast& contrast() const { return contrast_; }
  const std::vector<Term>& terms() const { return terms_; }
  // The locations to which its estimate could stray.
  Interval near() const;

  // The gains at the locations of `range`. series_of(channel) gives the data, or for resamples only
  // the noise.
  template <class T, class SeriesOf>
  void fill(const SeriesOf& series_of, Interval range, std::vector<T>& gains) const {
    const Index from = contrast_.from;
    const Index at = contrast_.at;
    gains.assign(range.high - range.low + 1, T(0.0));
    for (const Term& term : terms_) {
      poll_interrupt_after(contrast_.to - from);
      const View<T> y = series_of(term.channel);
      const Sizes& sizes = *term.sizes;
      const auto weighted = [&](Index t) { return y[t] * sizes.root(t); };
      const auto step = [&](Index k) {
        return kIsData<T> || k <= at ? 0 : term.jump * sizes.worth(at, k);
      };
      T sum = sum_terms(from, range.low - 1, weighted);
      const T total = sum + sum_terms(range.low - 1, contrast_.to, weighted) + step(contrast_.to);
      for_each_split(
          sizes, from, contrast_.to, range.low, range.high, total,
          [&](Index k) { return (sum += weighted(k - 1)) + step(k); },
          [&](Index k, T fall) { gains[k - range.low] += fall * term.weight; });
    }
  }

 private:
  Contrast contrast_;
  std::vector<Term> terms_;
};

class PooledFit final : public ChangeFit {
 public:
  // It starts with the changes of all pilots, and each channel with the noise of its own.
  explicit PooledFit(const Pool& pool);

  const StepFit& operator[](Index channel) const { return fits_[channel]; }

  bool independent() const override { return fits_[0].independent(); }
  Index best_place(Index from, Index to, Index fallback) const override;
  Evidence weigh(const Contrast& contrast) const override;

  PooledProfile profile(const Contrast& contrast) const;
  // The gains of that profile in the data, at all its locations.
  Values gains(const PooledProfile& profile) const;
  // The share that each channel of the input has in a change.
  Values channel_shares(const Contrast& contrast) const;
  // Its share of the scores' sum of squares.
  double share(const Contrast& contrast) const;

 private:
  bool has_background() const override;
  void fit_background() override;
  void fit_noise() override;
  void pool_loudness();
  // For each channel, in standard deviations and with the sign of the jump.
  Values sizes(const Contrast& contrast) const;

  const Pool* pool_;
  Pooling pooling_;
  std::vector<StepFit> fits_;
  Energies<double> energies_;
};

}  // namespace breakstat
