#include "search/pool.hpp"

#include "noise/clustering.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {
namespace {

double rise(View<double> x, const Sizes& sizes, const Contrast& step) {
  return sizes.level(x, step.at, step.to) - sizes.level(x, step.from, step.at);
}

}  // namespace

Pool::Pool(Features features, const FitChannel& fit) : features_(std::move(features)) {
  trends_.assign(features_.inputs.size(), features_.question.influences.trend);
  for (Index c = 0; c < length_of(features_.means); ++c)
    trends_[c] = features_.means[c].structure.trend;
  for (Index i = 0; i < length_of(features_.all); ++i) add(features_.all[i], i, fit);
  if (features_.inputs.size() == 1 || size() == 1) return;
  const double length = effective_length();
  separate_factors(fit);
  const double unevenness = static_cast<double>(channels_[0]->scores().size()) / length;
  bias_ = (Tuning::kBiasPerFit * square(unevenness) +
           Tuning::kBiasPerFactor * static_cast<double>(factors_.size())) /
          length;
}

// Where all channels are loud together, a few times carry the noise.
double Pool::effective_length() const {
  Values energies = zeros(channels_[0]->scores().size());
  for (const auto& channel : channels_) {
    const View<double> residuals = channel->model().residuals();
    const double variance = larger(autocovariance(residuals, 0), kVarianceFloor);
    for (Index t = 0; t < residuals.size(); ++t) energies[t] += square(residuals[t]) / variance;
  }
  const double total = total_of<double>(energies);
  const double chance = 1 + 2 / static_cast<double>(size());
  return std::clamp(
      chance * square(total) / larger(sum_of_squares<double>(energies, 0), kVarianceFloor), 1.0,
      static_cast<double>(energies.size()));
}

void Pool::add(const Feature& feature, Index number, const FitChannel& fit) {
  poll_interrupt();
  auto channel = std::make_unique<Channel>(feature, features_.inputs[0].setting.covariates.kept());
  fit(*channel);
  if (Trend& trend = trends_[feature.owner]; trend == Trend::kAuto) trend = channel->found->trend;
  tolerance_ = larger(tolerance_, channel->data.tolerance);
  if (size() == 1 && channels_[0]->data.constant()) {
    channels_.clear();
    numbers_.clear();
  }
  if (channel->data.constant() && size() > 0) return;
  channels_.push_back(std::move(channel));
  numbers_.push_back(number);
}

void Pool::separate_factors(const FitChannel& fit) {
  const std::vector<Feature>& features = features_.all;
  const Index n = features[0].values.size();
  Regressors series(features.size(), zeros(n));
  Values units(size());
  for (Index c = 0; c < size(); ++c) {
    Standardised given = standardise(channels_[c]->feature.values);
    units[c] = channels_[c]->data.unit / given.unit;
    series[numbers_[c]] = std::move(given.values);
  }
  const auto gather = [&](auto part_of) {
    Regressors parts(features.size(), zeros(n));
    for (Index c = 0; c < size(); ++c) {
      const View<double> part = part_of(*channels_[c]);
      parts[numbers_[c]] = tabulate(n, [&](Index t) { return part[t] * units[c]; });
    }
    return parts;
  };
  // The first factor is sought in the residuals, so that a faint change alone makes none. All else
  // uses the noises, since steps that were fitted to a slow swing would pass for further factors.
  const Values weights =
      find_factor(gather([](const Channel& own) { return own.model().residuals(); }));
  if (weights.empty()) return;
  const Regressors noises = gather([](const Channel& own) { return own.without_clear_changes(); });
  // A factor brings a little of each channel's season to all the others.
  const Season common_season = season();
  const auto separate = [&, count = size()](View<Index> left_out) {
    if (left_out.size() == count) return;
    separated_ = series;
    factors_ = extract_factors(separated_, noises, weights, left_out);
    add_separated(common_season, fit);
  };
  separate({});
  // It would bring them a channel's own trend too, which shows only without the factors.
  if (const Indices drifting = drifting_features(); !drifting.empty()) separate(drifting);
}

Indices Pool::drifting_features() const {
  Indices drifting;
  for (Index c = 0; c < size(); ++c) {
    const Channel& own = *channels_[c];
    if (numbers_[c] < length_of(features_.all) && own.feature.trend == Trend::kAuto &&
        own.found->trend != Trend::kNone)
      drifting.push_back(numbers_[c]);
  }
  return drifting;
}

// The loadings came from fits that may have taken a slow swing for changes. So the factors stay as
// regressors, and each channel fits what it still holds of them together with its own changes.
void Pool::add_separated(const Season& common_season, const FitChannel& fit) {
  const std::vector<Feature>& features = features_.all;
  Feature common = channels_[0]->feature;
  common.factors = factors_.values;
  common.season = common_season;
  channels_.clear();
  numbers_.clear();
  constexpr double kLeastOwn = 1e-7;  // Of a duplicate, less than this is left.
  const double rounding = kLeastOwn + 10 * tolerance_;
  for (Index i = 0; i < length_of(features); ++i) {
    if (sqrt(autocovariance(separated_[i], 0)) <= rounding) continue;
    Feature own = common;
    own.values = separated_[i];
    own.counts = features[i].counts;
    own.fewest_scores = features[i].fewest_scores;
    own.only_clusters = features[i].only_clusters;
    add(own, i, fit);
  }
  common.fewest_scores = features.back().fewest_scores;
  for (Index f = 0; f < factors_.size(); ++f) {
    common.values = factors_.values[f];
    common.factors = View<Values>(factors_.values).first(f);
    add(common, length_of(features) + f, fit);
  }
}

Pooling Pool::pooling(double usual_size) const {
  const Index factors = std::count_if(numbers_.begin(), numbers_.end(), [&](Index number) {
    return number >= length_of(features_.all);
  });
  return {size(), factors, channels_[0]->scores().size(), usual_size, bias_};
}

Values Pool::scores() const {
  Values all;
  reserve_long(all, size() * channels_[0]->scores().size());
  for (const auto& channel : channels_) {
    const View<double> own = channel->scores();
    all.insert(all.end(), own.begin(), own.end());
  }
  return all;
}

std::vector<NullModel> Pool::null_models(const Method& method) const {
  std::vector<NullSource> sources;
  sources.reserve(size());
  for (const auto& channel : channels_) sources.push_back(channel->source());
  return NullModel::for_channels(method, sources, channels_[0]->scores().size());
}

Season Pool::season() const {
  Season all;
  for (const auto& channel : channels_)
    all.merge(channel->setting.season.as_waves(channel->feature.values.size()));
  return all;
}

Values Pool::periods() const {
  Season all = season();
  for (const Input& input : features_.inputs) all.merge({input.setting.season.periods, {}});
  return all.periods;
}

bool Pool::clusters() const {
  double sum = 0;
  double count = 0;
  for (const auto& channel : channels_) {
    sum += channel->clustering;
    count += channel->feature.holds_scores() ? 1 : 0;
  }
  return sum > kClearClustering * sqrt(count) && sum > count;
}

Values Pool::shares(View<double> sizes, View<double> variances) const {
  // What is no chance of each jump goes back to the features that it came from.
  const Index count = length_of(features_.all);
  const Values weights = involvement(sizes);
  Values jumps(count);
  Values noises(count);
  for (Index c = 0; c < size(); ++c) {
    const double deviation =
        factors_.size() == 0 ? 1 : sqrt(variances[c]) * channels_[c]->data.unit;
    const auto credit = [&](Index feature, double loading) {
      jumps[feature] += loading * deviation * weights[c] * sizes[c];
      noises[feature] += square(loading * deviation);
    };
    if (numbers_[c] < count) {
      credit(numbers_[c], 1);
      continue;
    }
    for (Index i = 0; i < count; ++i) credit(i, factors_.loadings[numbers_[c] - count][i]);
  }
  Values shares(features_.inputs.size());
  for (Index i = 0; i < count; ++i) {
    const Feature& feature = features_.all[i];
    const double evidence = noises[i] > 0 ? square(jumps[i]) / noises[i] : 0;
    shares[feature.owner] += evidence;
    if (feature.partner) shares[*feature.partner] += evidence;
  }
  const double total = total_of<double>(shares);
  for (double& share : shares) share = total > 0 ? share / total : 0;
  return shares;
}

Values Pool::shares(const Fit& fit, Index change) const {
  Values sizes = fit.sizes(change);
  for (Index c = 0; c < size(); ++c) {
    sizes[c] = std::copysign(
        sizes[c], rise(fit[c].series(), channels_[c]->setting.sizes, fit.contrast(change)));
  }
  return shares(sizes,
                tabulate(size(), [&](Index c) { return fit[c].noise().long_run_variance(); }));
}

Values Pool::shares_of_variance(View<Index> changes) const {
  const Index n = channels_[0]->scores().size();
  return tabulate(changes.size(), [&](Index j) {
    const Contrast step = contrast_among(changes, j, n);
    const double worth =
        1 / (1 / static_cast<double>(step.left()) + 1 / static_cast<double>(step.right()));
    const auto squared = [&](Index c) {
      return square(rise(channels_[c]->scores(), channels_[c]->setting.sizes, step));
    };
    return sum_over(0, size(), squared) * worth / static_cast<double>(n * size());
  });
}

}  // namespace breakstat
