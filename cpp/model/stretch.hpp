// Least squares within one stretch of a series.
#pragma once

#include "runtime/lanes.hpp"
#include "runtime/matrix.hpp"

namespace breakstat {

// Measuring from the first value makes the mean of a constant stretch exact.
inline double mean_of_stretch(View<double> x, Index from, Index to) {
  const double offset = sum_along(from, to, [x, first = x[from]](Index t) { return x[t] - first; });
  return x[from] + offset / static_cast<double>(to - from);
}

inline double centred_product(View<double> a, double a_mean, View<double> b, double b_mean,
                              Index from, Index to) {
  poll_interrupt_after(to - from);
  return sum_along(from, to, [=](Index t) { return (a[t] - a_mean) * (b[t] - b_mean); });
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

  Stretch(const Regressors& x, View<double> y, Index from, Index to) : Stretch(length_of(x)) {
    if (from >= to) return;
    count = static_cast<double>(to - from);
    level = mean_of_stretch(y, from, to);
    for (Index i = 0; i < length_of(x); ++i) {
      centre[i] = mean_of_stretch(x[i], from, to);
      moments[i] = centred_product(x[i], centre[i], y, level, from, to);
      for (Index j = 0; j <= i; ++j) {
        products(i, j) = products(j, i) =
            centred_product(x[i], centre[i], x[j], centre[j], from, to);
      }
    }
    solve();
  }

  void solve() {
    if constexpr (kColumns == 1) {
      slopes[0] = products(0, 0) > 0 ? moments[0] / products(0, 0) : 0;
    } else {
      slopes = solve_normal_equations(products, moments).coefficients;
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

// Calls body(kColumns) with 1 for a single regressor, whose fit then needs no allocation.
template <class Body>
auto with_columns(const Regressors& x, const Body& body) {
  if (x.size() == 1) return body(std::integral_constant<int, 1>());
  return body(std::integral_constant<int, Eigen::Dynamic>());
}

// What is left when each segment has a fit of its own.
Values remove_fits(const Regressors& x, View<double> y, View<Index> changes);

}  // namespace breakstat
