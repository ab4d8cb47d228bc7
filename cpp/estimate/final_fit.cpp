#include "estimate/final_fit.hpp"

#include "model/shared_fit.hpp"
#include "model/steps.hpp"
#include "noise/quantile.hpp"
#include "runtime/tuning.hpp"

namespace breakstat {

FinalFit::FinalFit(const Standardised& data, const Setting& setting, const Structure& structure,
                   std::optional<OrderRange> orders)
    : data_(data),
      covariates_(setting.covariates),
      season_(setting.season),
      sizes_(setting.sizes),
      orders_(orders),
      shares_line_(structure.trend == Trend::kSteady && structure.in_coefficients) {
  if (!sizes_.even()) rest_ = sizes_.times_roots(data_.values);
  if (season_.size() == 0 && covariates_.scaled_regressors().empty()) return;
  fit_shared(structure);
  if (!shares_line_) return;
  // It was fitted to standardised times.
  const Standardised times = standardise(covariates_.times());
  slope_ = shared_.back() / times.unit;
  middle_ = times.centre;
}

double FinalFit::shared_line(Index row) const {
  return slope_ * (covariates_.time_of_row(row) - middle_);
}

Regressors FinalFit::own_columns(const Structure& structure) const {
  Regressors own = structure.in_coefficients ? covariates_.regressors() : Regressors();
  if (has_own_slopes(structure.trend)) own.push_back(covariates_.times());
  return own;
}

// Short segments do not support many lags.
Autoregression FinalFit::fit_noise(const Structure& structure) const {
  const Index longest = order_range(rest().size() / (length_of(structure.changes) + 1)).highest;
  return {remove_fits(own_columns(structure), rest(), structure.changes, sizes_),
          {0, std::min(longest, orders_ ? orders_->highest : 0)}};
}

void FinalFit::fit_shared(const Structure& structure) {
  const bool is_steady = structure.trend == Trend::kSteady;
  Regressors shared = covariates_.columns(season_, !structure.in_coefficients, is_steady);
  if (shared.empty()) return;
  const auto fit_under = [&](View<double> filter) {
    return fit_generalised(data_.values, shared, own_columns(structure), structure.changes, filter,
                           sizes_);
  };
  SharedFit fit = fit_under({});
  const auto subtract = [&] {
    rest_ = data_.values;
    fit.subtract(shared, rest_);
    rest_ = sizes_.times_roots(rest_);
  };
  subtract();
  Autoregression noise = fit_noise(structure);
  const auto levels = static_cast<double>(structure.changes.size() + 1);
  const auto n = static_cast<double>(rest_.size());
  noise.variance *=
      n / larger(n - static_cast<double>(shared.size()) - (noise.order() == 0 ? levels : 0), 1.0);
  noise.restore_levels(levels);
  if (noise.order() > 0) fit = fit_under(noise.coefficients);
  shared_errors_ = {{}, fit.products, length_of(shared), noise.variance};
  if (is_steady && !shares_line_) shared.pop_back();
  subtract();
  shared_.assign(fit.coefficients.data(), fit.coefficients.data() + shared.size());
}

FitErrors FinalFit::errors(const Structure& structure) const {
  const double ratio = data_.unit / unit();
  SharedColumns shared = shared_errors_;
  shared.variance *= square(ratio);
  if (shared.fitted > 0)
    shared.columns = covariates_.columns(season_, !structure.in_coefficients, false);
  return {tabulate(rest().size(), [ratio, own = rest()](Index t) { return own[t] * ratio; }),
          structure.changes,
          own_columns(structure),
          has_own_slopes(structure.trend),
          structure.trend == Trend::kSteady ? covariates_.times() : Values(),
          std::move(shared),
          sizes_,
          orders_};
}

Index FinalFit::start_of(const Structure& structure, Index segment) const {
  return covariates_.first_row(segment == 0 ? 0 : structure.changes[segment - 1]);
}

Description FinalFit::describe_steps(const Structure& structure) const {
  Description found;
  found.levels = segment_means(rest(), structure.changes, sizes_);
  found.slopes.resize(found.levels.size());
  found.before.assign(found.levels.begin(), found.levels.end() - 1);
  found.after.assign(found.levels.begin() + 1, found.levels.end());
  Values lengths;
  for_each_segment(structure.changes, rest().size(),
                   [&](Index from, Index to) { lengths.push_back(sizes_.worth(from, to)); });
  for (Index j = 0; j < length_of(structure.changes); ++j) {
    found.sizes.push_back(abs(found.after[j] - found.before[j]));
    found.shares.push_back(square(found.sizes[j]) / (1 / lengths[j] + 1 / lengths[j + 1]));
  }
  return found;
}

Description FinalFit::describe_lines(const Structure& structure) const {
  const Regressors times{covariates_.times()};
  const Index count = length_of(structure.changes);
  TurnRule rule{structure.trend == Trend::kBends ? Turn::kBend : Turn::kJump};
  if (structure.trend == Trend::kPiecewise && count > 0) {
    rule = {{},
            2 * Tuning().bend_penalty *
                larger(fit_noise(structure).long_run_variance(), square(data_.tolerance))};
  }
  auto [lines, turns, gains] = fit_lines(times, rest(), sizes_, structure.changes, rule);

  Description found;
  found.shares = std::move(gains);
  const Values all_times = covariates_.all_times();
  for (Index j = 0; j <= count; ++j) {
    found.levels.push_back(line_at(lines[j], all_times[start_of(structure, j)]));
    const double rise = lines[j].slopes[0] * (all_times.back() - all_times[0]);
    found.slopes.push_back(square(rise) < kExactFit ? 0 : lines[j].slopes[0]);
  }
  for (Index j = 0; j < count; ++j) {
    const double knot = times[0][structure.changes[j]];
    found.after.push_back(line_at(lines[j + 1], knot));
    found.before.push_back(turns[j] == Turn::kBend ? found.after[j] : line_at(lines[j], knot));
    const double shorter =
        smaller(knot - times[0][j == 0 ? 0 : structure.changes[j - 1]],
                (j + 1 == count ? times[0].back() : times[0][structure.changes[j + 1]]) - knot);
    found.sizes.push_back(larger(abs(found.after[j] - found.before[j]),
                                 abs(found.slopes[j + 1] - found.slopes[j]) * shorter));
  }
  return found;
}

Description FinalFit::describe_coefficients(const Structure& structure) const {
  const Regressors own = own_columns(structure);
  const Index count = length_of(covariates_.scaled_regressors());
  std::vector<Stretch<Eigen::Dynamic>> fits;
  for_each_segment(structure.changes, rest().size(),
                   [&](Index from, Index to) { fits.emplace_back(own, rest(), from, to, sizes_); });

  const auto level_at = [&](Index j, Index row) {
    Vector point = Vector::Zero(length_of(own));
    point.tail(length_of(own) - count).fill(covariates_.time_of_row(row));
    return fits[j].at(point) + shared_line(row);
  };
  Description found;
  for (Index j = 0; j < length_of(fits); ++j) {
    found.levels.push_back(level_at(j, start_of(structure, j)));
    found.slopes.push_back(length_of(own) > count ? fits[j].slopes[count] : slope_);
    for (Index i = 0; i < count; ++i) {
      found.coefficients.push_back(fits[j].products(i, i) == 0 ? std::nan("") : fits[j].slopes[i]);
    }
  }
  for (Index j = 0; j < length_of(structure.changes); ++j) {
    found.before.push_back(level_at(j, covariates_.row(structure.changes[j])));
    found.after.push_back(level_at(j + 1, covariates_.row(structure.changes[j])));
    found.shares.push_back(gain_of_parting(fits[j], fits[j + 1]));
    const auto both = fits[j] + fits[j + 1];
    found.sizes.push_back(sqrt(both.distance(fits[j], fits[j + 1]) / both.count));
  }
  return found;
}

Description FinalFit::describe(const Structure& structure, bool details) const {
  Description found = structure.in_coefficients         ? describe_coefficients(structure)
                      : structure.trend == Trend::kNone ? describe_steps(structure)
                                                        : describe_lines(structure);

  // From here on, in the unit of the data.
  for (Values* levels : {&found.levels, &found.before, &found.after}) {
    for (double& level : *levels) level = data_.centre + data_.unit * level;
  }
  for (Values* differences : {&found.slopes, &found.sizes}) {
    for (double& difference : *differences) difference *= data_.unit;
  }
  // Shares are those of the weighted sum of squares.
  const double variance =
      sizes_.even() ? 1 : square(sizes_.standardise(sizes_.times_roots(data_.values)).unit);
  for (double& share : found.shares)
    share /= static_cast<double>(rest().size()) * larger(variance, kVarianceFloor);

  const std::vector<Standardised>& regressors = covariates_.scaled_regressors();
  const Index count = length_of(regressors);
  found.coefficients.resize(count * found.levels.size());
  found.intercepts = found.levels;
  for (Index i = 0; i < length_of(found.coefficients); ++i) {
    const Standardised& regressor = regressors[i % count];
    const double scaled =
        structure.in_coefficients ? found.coefficients[i] : shared_[season_.size() + i % count];
    found.coefficients[i] = regressor.constant() ? 0 : scaled * data_.unit / regressor.unit;
    if (!std::isnan(scaled))
      found.intercepts[i / count] -= found.coefficients[i] * regressor.centre;
  }
  if (details) add_details(structure, found);
  return found;
}

Values FinalFit::fit_season() const {
  if (season_.size() == 0) return {};
  const Regressors columns = season_.columns(covariates_.all_times());
  Values seasonal = zeros(covariates_.input_rows());
  for (Index j = 0; j < length_of(columns); ++j) {
    for (Index t = 0; t < length_of(seasonal); ++t)
      seasonal[t] += data_.unit * shared_[j] * columns[j][t];
  }
  return seasonal;
}

void FinalFit::add_details(const Structure& structure, Description& description) const {
  const Values& seasonal = description.seasonal = fit_season();
  const Regressors& regressors = covariates_.influences().regressors;
  const Index count = length_of(regressors);
  Values& fitted = description.fitted;
  reserve_long(fitted, covariates_.input_rows());
  Index j = 0;
  for_each_segment(structure.changes, rest().size(), [&](Index from, Index to) {
    const Index start = covariates_.first_row(from);
    const Index end = covariates_.first_row(to);
    const auto add = [&](const auto& term) {
      for (Index t = start; t < end; ++t) fitted[t] += term(t);
    };
    extend(fitted, end, [level = description.levels[j]](Index /*t*/) { return level; });
    if (const double slope = description.slopes[j]; slope != 0) {
      add([&](Index t) {
        return slope * (covariates_.time_of_row(t) - covariates_.time_of_row(start));
      });
    }
    if (!seasonal.empty()) add([&](Index t) { return seasonal[t]; });
    for (Index i = 0; i < count; ++i) {
      const double coefficient = description.coefficients[j * count + i];
      const double centre = covariates_.scaled_regressors()[i].centre;
      if (!std::isnan(coefficient))
        add([&](Index t) { return coefficient * (regressors[i][t] - centre); });
    }
    const auto standardised = [&](double value) {
      return half_difference(value, data_.centre) / data_.unit * 2;
    };
    const auto square_at = [&](Index t) {
      return square(data_.values[t] - standardised(fitted[covariates_.row(t)]));
    };
    const bool is_level = description.slopes[j] == 0 && seasonal.empty() && count == 0;
    const double squares = data_.constant() ? 0
                           : is_level ? sum_of_squares(View<double>(data_.values).slice(from, to),
                                                       standardised(description.levels[j]))
                                      : sum_along(from, to, square_at);
    description.spreads.push_back(
        data_.unit * sqrt(squares / static_cast<double>(std::max<Index>(to - from - 1, 1))));
    ++j;
  });
}

}  // namespace breakstat
