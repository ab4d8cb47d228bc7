// The channels that are tested together.
#pragma once

#include "search/common_factors.hpp"
#include "search/features.hpp"
#include "statistic/pooling.hpp"

namespace breakstat {

class Pool {
 public:
  using FitChannel = std::function<void(Channel&)>;

  // A channel for each feature that is not constant, and for each common factor. There is at least
  // one.
  Pool(Features features, const FitChannel& fit);

  const Features& features() const { return features_; }
  Index size() const { return length_of(channels_); }
  const Channel& operator[](Index c) const { return *channels_[c]; }
  double tolerance() const { return tolerance_; }
  // Those of one channel after another.
  Values scores() const;
  std::vector<NullModel> null_models(const Method& method) const;

  Pooling pooling(double usual_size) const;

  Pooling scan_pooling() const { return pooling(kUsualScanSize); }

  // For each channel of the input, as it was given or chosen.
  View<Trend> trends() const { return trends_; }
  Values periods() const;
  // Whether the scores of the noise clearly cluster.
  bool clusters() const;

  // The share of a change that each channel of the input carries, given its size in each channel
  // here and the long-run variance of their scores.
  Values shares(View<double> sizes, View<double> variances) const;
  Values shares(const Fit& fit, Index change) const;
  // The share of the scores' sum of squares that each of these steps has.
  Values shares_of_variance(View<Index> changes) const;

 private:
  void add(const Feature& feature, Index number, const FitChannel& fit);
  void separate_factors(const FitChannel& fit);
  void add_separated(const Season& common_season, const FitChannel& fit);
  Indices drifting_features() const;
  Season season() const;
  double effective_length() const;

  Features features_;
  std::vector<Trend> trends_;
  double tolerance_ = 0;
  // By what share the squared sizes of the data may exceed those of the resamples. Each fit leaves
  // an error of the order 1 / n, which is nothing in one channel and decisive in the sum of
  // hundreds.
  double bias_ = 0;
  Regressors separated_;  // The features without the factors.
  Factors factors_;
  std::vector<std::unique_ptr<Channel>> channels_;
  Indices numbers_;  // Of each channel's feature. The factors come after the features.
};

}  // namespace breakstat
