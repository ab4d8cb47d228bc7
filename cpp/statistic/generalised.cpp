#include "statistic/generalised.hpp"

#include "noise/whitening.hpp"
#include "statistic/lane_matrices.hpp"

namespace breakstat {
namespace {

Lanes product_with(View<Lanes> y, View<double> column) {
  poll_interrupt_after(y.size());
  return sum_over(0, y.size(), [=](Index t) { return y[t] * column[t]; });
}

template <class Entry>
Matrix symmetric_matrix(Index size, const Entry& entry) {
  return Matrix::NullaryExpr(size, size, [&](Index a, Index b) {
    return entry(triangle(std::max(a, b)) + std::min(a, b));
  });
}

}  // namespace

GeneralisedDesign::GeneralisedDesign(Regressors given, Index wanted, double levels, double least)
    : columns(std::move(given)), reported(wanted), slow_levels(levels), least_variance(least) {
  allow_orders({});
  inverse = Products(symmetric_matrix(size(), [&](Index i) { return lagged[0][i]; })).inverse();
}

void GeneralisedDesign::allow_orders(OrderRange range) {
  orders = range;
  for (Index lag = length_of(lagged); lag <= orders.highest; ++lag) {
    const auto product = [&](Index a, Index b) {
      poll_interrupt_after(n());
      return dot(columns[a].data() + lag, columns[b].data(), n() - lag);
    };
    Values& products = lagged.emplace_back();
    for (Index a = 0; a < size(); ++a) {
      for (Index b = 0; b <= a; ++b)
        products.push_back(product(a, b) + (lag > 0 ? product(b, a) : 0));
    }
  }
}

Vector GeneralisedDesign::least_squares(View<double> y) const {
  Vector moments(size());
  for (Index a = 0; a < size(); ++a) moments[a] = dot(columns[a].data(), y.data(), n());
  return inverse.lazyProduct(moments);
}

Values GeneralisedDesign::residuals(View<double> y, const Vector& coefficients) const {
  Values left = copy_of(y);
  for (Index a = 0; a < size(); ++a) {
    poll_interrupt_after(n());
    for (Index t = 0; t < n(); ++t) left[t] -= coefficients[a] * columns[a][t];
  }
  return left;
}

void GeneralisedFit::remove_least_squares(Span<Lanes> y) {
  const Index size = design_.size();
  scratch_.resize(size);
  plain_.resize(size);
  for (Index a = 0; a < size; ++a) scratch_[a] = product_with(y, design_.columns[a]);
  for (Index a = 0; a < size; ++a) {
    const Lanes coefficient = plain_[a] =
        sum_over(0, size, [&](Index b) { return scratch_[b] * design_.inverse(b, a); });
    const View<double> column = design_.columns[a];
    for (Index t = 0; t < y.size(); ++t) y[t] = xsimd::fnma(coefficient, Lanes(column[t]), y[t]);
  }
}

// Burg's estimator, corrected for the slow columns. Nearer to a unit root than 1 / n, the level
// could not be told from the noise.
void GeneralisedFit::fit_noise(View<Lanes> residuals) {
  const auto [lowest, highest] = design_.orders;
  const auto n = static_cast<double>(residuals.size());
  for (std::vector<Lanes>* errors : {&forward_, &backward_}) {
    resize_interruptibly(*errors, residuals.size());
    std::copy(residuals.begin(), residuals.end(), errors->begin());
  }
  scratch_.resize(highest);
  Lanes least = lowest == 0 ? sum_of_squares(residuals, Lanes(0.0)) / n : Lanes(HUGE_VAL);
  Lanes order(0.0);
  Index longest = 0;
  for (Index p = 1; p <= highest; ++p) {
    const auto [reflection, energy] = burg_step<Lanes>(forward_, backward_, p);
    scratch_[p - 1] = reflection;
    const auto lags = static_cast<double>(p);
    const Lanes criterion = energy * (std::pow(n, lags / n) / (2 * (n - lags)));
    const auto better = criterion < least;
    if (p < lowest || !any(better)) continue;
    least = smaller(least, criterion);
    order = choose(better, Lanes(lags), order);
    longest = p;
  }
  const Span<Lanes> reflections = Span<Lanes>(scratch_).first(longest);
  for (Index j = 0; j < longest; ++j)
    reflections[j] = choose(order > static_cast<double>(j), reflections[j], Lanes(0.0));
  lift_reflections(reflections, order, design_.slow_levels / n);

  filter_.resize(longest);
  for (Index p = 1; p <= longest; ++p) {
    raise_order(filter_, p,
                smaller(larger(reflections[p - 1], Lanes(1 / n - 1)), Lanes(1 - 1 / n)));
  }
  for (Lanes& coefficient : filter_) coefficient = -coefficient;
  filter_.insert(filter_.begin(), Lanes(1.0));
}

// The inverse covariance of an autoregression is that of its filter run over a series padded with
// zeros, less what runs out at either end (Gohberg and Semencul 1972).
void GeneralisedFit::form_products(View<Lanes> residuals) {
  const Index size = design_.size();
  const Index n = design_.n();
  const Index order = length_of(filter_) - 1;
  products_.assign(triangle(size + 1), Lanes(0.0));
  std::fill(forward_.begin(), forward_.end(), Lanes(0.0));
  for (Index lag = 0; lag <= order; ++lag) {
    poll_interrupt_after(n + triangle(size));
    const Lanes weight = dot(filter_.data(), filter_.data() + lag, order + 1 - lag);
    for (Index i = 0; i < triangle(size); ++i)
      products_[i] = mul_add(weight, Lanes(design_.lagged[lag][i]), products_[i]);
    for (Index t = lag; t < n; ++t) forward_[t] = mul_add(weight, residuals[t - lag], forward_[t]);
    for (Index t = lag; lag > 0 && t < n; ++t)
      forward_[t - lag] = mul_add(weight, residuals[t], forward_[t - lag]);
  }
  for (Index a = 0; a < size; ++a)
    products_[triangle(size) + a] = product_with(forward_, design_.columns[a]);
  products_.back() = dot(forward_.data(), residuals.data(), n);

  std::vector<Lanes> ends(products_.size(), Lanes(0.0));
  scratch_.resize(size + 1);
  for (Index k = 1; k <= order; ++k) {
    for (const bool at_start : {true, false}) {
      for (Index a = 0; a <= size; ++a) {
        scratch_[a] = sum_over(k, order + 1, [&](Index j) {
          const Index t = at_start ? j - k : n - 1 - (j - k);
          return filter_[j] * (a < size ? Lanes(design_.columns[a][t]) : residuals[t]);
        });
      }
      add_outer_product(ends.data(), scratch_.data(), size + 1);
    }
  }
  for (Index i = 0; i < length_of(ends); ++i) products_[i] -= ends[i];
}

// The last columns of a Cholesky factor hold all about their own coefficients.
void GeneralisedFit::solve_reported() {
  const Index size = design_.size();
  const Index count = design_.reported;
  const Index first = size - count;
  poll_interrupt_after(size * triangle(size));
  factorise(products_.data(), size);
  scratch_.resize(size);
  whiten(products_.data(), &products_[triangle(size)], scratch_.data(), size);
  const Lanes left = products_.back() - sum_of_squares<Lanes>(scratch_, Lanes(0.0));
  variance_ = larger(left / static_cast<double>(std::max<Index>(design_.n() - size, 1)),
                     Lanes(design_.least_variance));

  roots_.assign(count * count, Lanes(0.0));
  estimates_.resize(count);
  for (Index i = 0; i < count; ++i) {
    Lanes* const root = &roots_[i * count];
    for (Index a = i; a < count; ++a) {
      const Lanes* const row = &products_[triangle(first + a) + first];
      root[a] = (Lanes(a == i ? 1.0 : 0.0) - dot(row, root, a)) * row[a];
    }
    estimates_[i] = plain_[first + i] + dot(root, &scratch_[first], count);
  }
}

void GeneralisedFit::fit(Span<Lanes> y) {
  remove_least_squares(y);
  fit_noise(y);
  form_products(y);
  solve_reported();
}

Lanes GeneralisedFit::wald(Index from, Index to) const {
  const Index count = design_.reported;
  const Index size = to - from;
  scratch_.resize(triangle(size) + size);
  for (Index a = 0; a < size; ++a) {
    for (Index b = 0; b <= a; ++b) {
      scratch_[triangle(a) + b] =
          dot(&roots_[(from + a) * count], &roots_[(from + b) * count], count);
    }
  }
  factorise(scratch_.data(), size);
  Lanes* const even = &scratch_[triangle(size)];
  whiten(scratch_.data(), &estimates_[from], even, size);
  return dot(even, even, size) / (variance_ * static_cast<double>(size));
}

GeneralisedFit::Solution GeneralisedFit::solve(View<double> y) {
  std::vector<Lanes> lanes = tabulate(y.size(), [y](Index t) { return Lanes(y[t]); });
  remove_least_squares(lanes);
  fit_noise(lanes);
  form_products(lanes);
  const Index size = design_.size();
  const auto entry = [&](Index i) { return lane_of(products_[i], 0); };
  Products products(symmetric_matrix(size, entry));
  const Vector moments =
      Vector::NullaryExpr(size, [&](Index a) { return entry(triangle(size) + a); });
  const Vector coefficients =
      products.solve(moments).coefficients +
      Vector::NullaryExpr(size, [&](Index a) { return lane_of(plain_[a], 0); });
  solve_reported();
  return {coefficients, std::move(products), lane_of(variance_, 0),
          tabulate(length_of(filter_) - 1, [&](Index j) { return -lane_of(filter_[j + 1], 0); })};
}

}  // namespace breakstat
