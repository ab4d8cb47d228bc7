// Least squares within one stretch of a series.
#pragma once

#include "model/sizes.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

// The weighted product of a column with a series that is multiplied by the roots of its sizes.
inline double centred_moment(View<double> x, double centre, View<double> y, double level,
                             Index from, Index to, const Sizes& sizes) {
  poll_interrupt_after(to - from);
  return sizes.with_roots([=](auto root) {
    return sum_along(from, to,
                     [=](Index t) { return root(t) * (x[t] - centre) * (y[t] - level * root(t)); });
  });
}

// The fit of a level and the slopes of `kColumns` regressors. Everything is measured from the
// stretch's own means, which keeps its digits in a long series. For a line the one regressor is
// time.
template <int kColumns>
struct Stretch {
  using Point = Eigen::Matrix<double, kColumns, 1>;
  using Square = Eigen::Matrix<double, kColumns, kColumns>;

  double count = 0;
  double level = 0;
  Point centre;
  Square products;
  Point moments;  // Of the regressors with the series.
  Point slopes;

  // One without any values.
  explicit Stretch(Index columns)
      : centre(Point::Zero(columns)),
        products(Square::Zero(columns, columns)),
        moments(centre),
        slopes(centre) {}

  // With uneven sizes, y is multiplied by their roots and x is not.
  Stretch(const Regressors& x, View<double> y, Index from, Index to,
          const Sizes& sizes = kEvenSizes)
      : Stretch(length_of(x)) {
    if (from >= to) return;
    count = sizes.worth(from, to);
    level = sizes.level(y, from, to);
    for (Index i = 0; i < centre.size(); ++i) {
      const View<double> own = x[i];
      centre[i] = own[from] +
                  sizes.weighted_sum(from, to, [=](Index t) { return own[t] - own[from]; }) / count;
      moments[i] = centred_moment(own, centre[i], y, level, from, to, sizes);
      for (Index j = 0; j <= i; ++j) {
        products(i, j) = products(j, i) = sizes.weighted_sum(
            from, to, [own, a = centre[i], other = View<double>(x[j]), b = centre[j]](Index t) {
              return (own[t] - a) * (other[t] - b);
            });
      }
    }
    solve();
  }

  // Writes the residuals of such a fit.
  static void remove(const Regressors& x, View<double> y, Index from, Index to, const Sizes& sizes,
                     Span<double> residuals) {
    Stretch(x, y, from, to, sizes).subtract(x, y, from, to, sizes, residuals);
  }

  void subtract(const Regressors& x, View<double> y, Index from, Index to, const Sizes& sizes,
                Span<double> residuals) const {
    sizes.with_roots([&, fit = *this](auto root) {
      for (Index t = from; t < to; ++t) residuals[t - from] = y[t] - root(t) * fit.at_row(x, t);
    });
  }

  void solve() {
    if constexpr (kColumns == 1) {
      slopes[0] = products(0, 0) > 0 ? moments[0] / products(0, 0) : 0;
    } else if constexpr (kColumns != 0) {
      if (slopes.size() > 0) slopes = solve_normal_equations(products, moments).coefficients;
    }
  }

  // One fit to both: Chan, Golub and LeVeque (1979).
  Stretch operator+(const Stretch& other) const {
    Stretch both = *this;
    both.count += other.count;
    const double share = other.count > 0 ? other.count / both.count : 0;
    const Point apart = other.centre - centre;
    both.level += share * (other.level - level);
    both.centre += share * apart;
    both.products += other.products + (count * share) * apart.lazyProduct(apart.transpose());
    both.moments += other.moments + (count * share * (other.level - level)) * apart;
    both.solve();
    return both;
  }

  double at(const Point& x) const { return level + slopes.dot(x - centre); }

  double at_row(const Regressors& x, Index t) const {
    double value = level;
    for (Index i = 0; i < centre.size(); ++i) value += slopes[i] * (x[i][t] - centre[i]);
    return value;
  }

  // The sum of the squared differences between two fits, over this stretch.
  double distance(const Stretch& a, const Stretch& b) const {
    const Point turn = a.slopes - b.slopes;
    return count * square(a.at(centre) - b.at(centre)) + turn.dot(products.lazyProduct(turn));
  }
};

// How much less two stretches leave unexplained apart than together.
template <int kColumns>
double gain_of_parting(const Stretch<kColumns>& left, const Stretch<kColumns>& right) {
  const Stretch<kColumns> both = left + right;
  return left.distance(left, both) + right.distance(right, both);
}

// What is left when each segment has a fit of its own.
Values remove_fits(const Regressors& x, View<double> y, View<Index> changes,
                   const Sizes& sizes = kEvenSizes);

}  // namespace breakstat
