#include "model/shared_fit.hpp"

#include "model/stretch.hpp"
#include "noise/whitening.hpp"

namespace breakstat {
namespace {

// The shared columns, and last the series.
using Targets = std::vector<View<double>>;

Targets join_targets(const Regressors& shared, View<double> y) {
  Targets targets(shared.begin(), shared.end());
  targets.push_back(y);
  return targets;
}

// a b^T, from the lower triangle alone.
void subtract_product(const Vector& a, const Vector& b, Matrix& products) {
  for (Index j = 0; j < b.size(); ++j) {
    double* const column = &products(0, j);
    const double factor = b[j];
#pragma omp simd
    for (Index i = j; i < a.size(); ++i) column[i] -= a.data()[i] * factor;
  }
}

// Takes from the products of the targets what a stretch's level and own columns explain.
void partial_out(const Targets& targets, const Regressors& own, const Sizes& sizes, Index from,
                 Index to, Matrix& products) {
  const Index count = length_of(targets);
  Vector means(count);
  for (Index j = 0; j < count; ++j) means[j] = sizes.level(targets[j], from, to);
  subtract_product(sizes.worth(from, to) * means, means, products);
  poll_interrupt_after((to - from + count) * count);
  if (own.empty()) return;

  const Stretch<Eigen::Dynamic> fit(own, targets.back(), from, to, sizes);
  Matrix moments(length_of(own), count);
  for (Index i = 0; i < length_of(own); ++i) {
    for (Index j = 0; j < count; ++j) {
      moments(i, j) = centred_moment(own[i], fit.centre[i], targets[j], means[j], from, to, sizes);
    }
  }
  const Matrix slopes = Products(fit.products).inverse().lazyProduct(moments);
  for (Index i = 0; i < length_of(own); ++i)
    subtract_product(moments.row(i), slopes.row(i), products);
}

// The ridge settles a column that the segments explain wholly, as a change does a dummy at its
// place.
SharedFit solve_shared(const Matrix& products, double scale) {
  const Index count = products.rows() - 1;
  Matrix normal = products.topLeftCorner(count, count);
  normal.diagonal().array() += 1e-13 * scale;
  const Vector moments = products.row(count).head(count);
  Products factorised(std::move(normal));
  return {factorised.solve(moments).coefficients, std::move(factorised)};
}

}  // namespace

void SharedFit::subtract(const Regressors& shared, Span<double> y) const {
  for (Index j = 0; j < length_of(shared); ++j) {
    poll_interrupt_after(y.size());
    const double coefficient = coefficients[j];
    for (Index t = 0; t < y.size(); ++t) y[t] -= coefficient * shared[j][t];
  }
}

SharedFit fit_orthonormal(View<double> y, const Regressors& shared, const Regressors& own,
                          View<Index> changes, const Sizes& sizes) {
  const Index count = length_of(shared);
  const Targets targets = join_targets(shared, y);
  Matrix products = Matrix::Identity(count + 1, count + 1);
  for (Index j = 0; j < count; ++j) {
    poll_interrupt_after(y.size());
    products(count, j) = dot(shared[j].data(), y.data(), y.size());
  }
  for_each_segment(changes, y.size(), [&](Index from, Index to) {
    partial_out(targets, own, sizes, from, to, products);
  });
  return solve_shared(products, 1);
}

SharedFit fit_generalised(View<double> y, Regressors shared, Regressors own, View<Index> changes,
                          View<double> filter, const Sizes& sizes) {
  shared.push_back(copy_of(y));
  for (Values& column : own) whiten<double>(column, filter);
  for (Values& column : shared) {
    whiten<double>(column, filter);
    if (!sizes.even()) column = sizes.times_roots(column);
    for_each_segment(changes, y.size(), [&](Index from, Index to) {
      std::fill_n(&column[from], std::min(filter.size(), to - from), 0.0);
    });
  }
  const Targets targets(shared.begin(), shared.end());
  const Index count = length_of(targets);
  Matrix products(count, count);
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j <= i; ++j) {
      poll_interrupt_after(y.size());
      products(i, j) = products(j, i) = dot(targets[i].data(), targets[j].data(), y.size());
    }
  }
  const double scale = products.diagonal().head(count - 1).maxCoeff();
  for_each_segment(changes, y.size(), [&](Index from, Index to) {
    if (from + filter.size() < to)
      partial_out(targets, own, sizes, from + filter.size(), to, products);
  });
  return solve_shared(products, scale);
}

// The rounds are those of Cochrane and Orcutt (1949).
Values generalised_residuals(View<double> y, const Regressors& columns, OrderRange orders,
                             bool centred) {
  constexpr int kRounds = 3;
  Values filter{1};
  for (int round = 1;; ++round) {
    Values residuals = copy_of(y);
    fit_generalised(y, columns, {}, {}, filter).subtract(columns, residuals);
    if (centred) subtract_mean<double>(residuals);
    if (round == kRounds) return residuals;
    filter = Autoregression(residuals, orders).coefficients;
  }
}

}  // namespace breakstat
