#include "estimate/fit_errors.hpp"

namespace breakstat {

Loadings Loadings::subtracted_from(const Loadings& later) const {
  Loadings both{from, tabulate(length_of(weights), [&](Index t) { return -weights[t]; }),
                later.lever - lever, later.overlap - overlap};
  both.weights.insert(both.weights.end(), later.weights.begin(), later.weights.end());
  return both;
}

FitErrors::FitErrors(View<double> series, View<Index> changes, Regressors own, bool own_slopes,
                     Values times, SharedColumns shared, const Sizes& sizes,
                     std::optional<OrderRange> orders)
    : edges_{0},
      own_(std::move(own)),
      times_(std::move(times)),
      shared_(std::move(shared)),
      sizes_(sizes),
      slope_overlap_(Vector::Zero(shared_.fitted)) {
  Values residuals = zeros(series.size());
  for_each_segment(changes, series.size(), [&](Index from, Index to) {
    edges_.push_back(to);
    fits_.emplace_back(own_, series, from, to, sizes)
        .subtract(own_, series, from, to, sizes, Span<double>(residuals).slice(from, to));
  });
  const Loadings slope = times_.empty() ? Loadings() : fit_steady_slope(changes, residuals);

  // Choosing where the changes lie takes about as much from the noise as one more level.
  const auto segments = static_cast<double>(fits_.size());
  const double lines = times_.empty() ? 0 : 1;
  double slow = segments + lines + (changes.empty() ? 0 : 1);
  for (const Values& column : own_) {
    const bool is_time = own_slopes && &column == &own_.back();
    slow += segments * (is_time ? 1 : slowness(standardise(column).values));
  }
  for (const Values& column : shared_.columns) slow += slowness(column);
  noise_.emplace(residuals, orders,
                 Removed{changes, static_cast<double>(1 + own_.size()),
                         static_cast<double>(shared_.columns.size()) + lines, slow});
  if (times_.empty()) return;
  of_slope_ = noise().of(0, slope.weights);
  slope_overlap_ = slope.overlap;
}

// Takes it out of the residuals too.
Loadings FitErrors::fit_steady_slope(View<Index> changes, Span<double> residuals) const {
  const Values ramp = remove_fits(own_, sizes_.times_roots(times_), changes, sizes_);
  const double energy = larger(sum_of_squares<double>(ramp, 0.0), kVarianceFloor);
  Loadings slope{0, tabulate(residuals.size(), [&](Index t) { return ramp[t] / energy; }), 0, {}};
  const double fitted = dot(slope.weights.data(), residuals.data(), residuals.size());
  for (Index t = 0; t < residuals.size(); ++t) residuals[t] -= fitted * ramp[t];
  add_overlaps(slope);
  return slope;
}

void FitErrors::add_overlaps(Loadings& loadings) const {
  const auto product = [&, from = loadings.from](View<double> column) {
    poll_interrupt_after(length_of(loadings.weights));
    return sum_along(0, length_of(loadings.weights), [&](Index t) {
      return loadings.weights[t] * sizes_.root(from + t) * column[from + t];
    });
  };
  loadings.overlap = Vector::Zero(shared_.fitted);
  for (Index i = 0; i < length_of(shared_.columns); ++i)
    loadings.overlap[i] = product(shared_.columns[i]);
  if (!times_.empty()) loadings.lever -= product(times_);
}

Loadings FitErrors::combine(Index j, double share_of_mean, const Vector& slopes) const {
  const auto& fit = fits_[j];
  const Index from = edges_[j];
  Stretch<Eigen::Dynamic> weight = fit;
  weight.level = share_of_mean / fit.count;
  weight.moments = slopes;
  weight.solve();
  Loadings loadings{
      from,
      tabulate(edges_[j + 1] - from,
               [&](Index t) { return sizes_.root(from + t) * weight.at_row(own_, from + t); }),
      0,
      {}};
  add_overlaps(loadings);
  return loadings;
}

Loadings FitErrors::level(Index j, const Vector& point, double time) const {
  Loadings loadings = combine(j, 1, point - fits_[j].centre);
  if (!times_.empty()) loadings.lever += time;
  return loadings;
}

Loadings FitErrors::coefficient(Index j, Index column) const {
  return combine(j, 0, Vector::Unit(length_of(own_), column));
}

// What is left of an exact fit is rounding error.
double FitErrors::fitted_coefficient(Index j, Index column) const {
  const auto& fit = fits_[j];
  const double explained = square(fit.slopes[column]) * fit.products(column, column) / fit.count;
  return explained < kExactFit ? 0 : fit.slopes[column];
}

// The shared fits use only what varies within the segments, so their errors are nearly independent.
Uncertainty FitErrors::of(const Loadings& loadings) const {
  Uncertainty error = of_slope_ * square(loadings.lever);
  if (!loadings.weights.empty()) error = error + noise().of(loadings.from, loadings.weights);
  if (shared_.fitted == 0 || error.variance == 0) return error;
  const Vector overlap = loadings.overlap + loadings.lever * slope_overlap_;
  return error * (1 + shared_.variance * shared_.products.variance_of(overlap) / error.variance);
}

// Its variance is known as well as that of the least-squares estimate.
Uncertainty FitErrors::of_shared(Index column) const {
  const View<Index> changes = View<Index>(edges_).slice(1, length_of(edges_) - 1);
  const Uncertainty plain = noise().of(
      0, remove_fits(own_, sizes_.times_roots(shared_.columns[column]), changes, sizes_));
  const double variance =
      shared_.variance * shared_.products.variance_of(Vector::Unit(shared_.fitted, column));
  return plain.variance > 0 ? plain * (variance / plain.variance) : plain;
}

}  // namespace breakstat
