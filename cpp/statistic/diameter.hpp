// The largest distance between two points of a path, without trying most pairs.
#pragma once

#include "runtime/lanes.hpp"
#include "runtime/monitor.hpp"

namespace breakstat {

// Stretches of the path are wrapped in balls, halved down to a few points. Two stretches are passed
// over when a bound shows that none of their pairs is farther apart than the best so far.
template <class T>
class Diameter {
 public:
  struct Pair {
    T squared_distance{0.0};
    Index first = 0;  // The two points, for T = double.
    Index second = 1;
  };

  // `points` has one row of `dimensions` values for each point.
  Pair operator()(View<T> points, Index dimensions) {
    points_ = points;
    dimensions_ = dimensions;
    const Index count = points.size() / dimensions;
    first_leaf_ = 1;
    while (first_leaf_ * kLeafSize < count) first_leaf_ *= 2;
    const Index nodes = 2 * first_leaf_;
    centres_.resize(nodes * dimensions);
    radii_.resize(nodes);

    const Stretch all{1, 0, count};
    wrap(all);

    best_ = {};
    // A few pairs give a first distance to beat.
    const Index spacing = std::max<Index>(count / 24, 1);
    for (Index i = 0; i < count; i += spacing) {
      for (Index j = count - 1; j > i; j -= spacing) consider(i, j);
    }

    search(all, all);
    return best_;
  }

 private:
  static constexpr Index kLeafSize = 4;
  static constexpr Index kShort =
      32;  // A stretch up to this size is worth measuring point by point.

  struct Stretch {
    Index node;
    Index from;
    Index to;

    Index size() const { return to - from; }
    Stretch left() const { return {2 * node, from, from + size() / 2}; }
    Stretch right() const { return {2 * node + 1, from + size() / 2, to}; }
  };

  const T* point(Index i) const { return &points_[i * dimensions_]; }
  T* centre(const Stretch& stretch) { return &centres_[stretch.node * dimensions_]; }

  T squared_distance(const T* a, const T* b) const {
    T even(0.0);
    T odd(0.0);
    Index d = 0;
    for (; d + 2 <= dimensions_; d += 2) {
      even = mul_add(a[d] - b[d], a[d] - b[d], even);
      odd = mul_add(a[d + 1] - b[d + 1], a[d + 1] - b[d + 1], odd);
    }
    return d < dimensions_ ? even + odd + square(a[d] - b[d]) : even + odd;
  }

  void wrap(const Stretch& stretch) {
    T* const middle = centre(stretch);
    if (stretch.node >= first_leaf_) {
      const double share = 1 / static_cast<double>(stretch.size());
      for (Index d = 0; d < dimensions_; ++d) {
        T sum(0.0);
        for (Index i = stretch.from; i < stretch.to; ++i) sum += point(i)[d];
        middle[d] = sum * share;
      }
    } else {
      wrap(stretch.left());
      wrap(stretch.right());
      const T* const left = centre(stretch.left());
      const T* const right = centre(stretch.right());
      const double share =
          static_cast<double>(stretch.right().size()) / static_cast<double>(stretch.size());
      for (Index d = 0; d < dimensions_; ++d) middle[d] = left[d] + (right[d] - left[d]) * share;
    }
    if (stretch.size() <= kShort) {
      radii_[stretch.node] = sqrt(farthest(middle, stretch));
      return;
    }
    if (stretch.size() > 4096) checkpoint();
    const auto reach = [&](const Stretch& half) {
      return sqrt(squared_distance(middle, centre(half))) + radii_[half.node];
    };
    radii_[stretch.node] = larger(reach(stretch.left()), reach(stretch.right()));
  }

  void consider(Index i, Index j) {
    const T distance = squared_distance(point(i), point(j));
    if constexpr (std::is_same_v<T, double>) {
      if (distance > best_.squared_distance * (1 + 1e-12)) best_ = {distance, i, j};
    } else {
      best_.squared_distance = larger(best_.squared_distance, distance);
    }
  }

  // The largest squared distance from `origin`. Taking several points at once hides the latency.
  T farthest(const T* origin, const Stretch& stretch) const {
    T largest(0.0);
    for (Index from = stretch.from; from < stretch.to; from += kLeafSize) {
      std::array<const T*, kLeafSize> others;
      for (Index i = 0; i < kLeafSize; ++i) others[i] = point(std::min(from + i, stretch.to - 1));
      std::array<T, kLeafSize> sums;
      sums.fill(T(0.0));
      for (Index d = 0; d < dimensions_; ++d) {
        for (Index i = 0; i < kLeafSize; ++i)
          sums[i] = mul_add(origin[d] - others[i][d], origin[d] - others[i][d], sums[i]);
      }
      for (const T& sum : sums) largest = larger(largest, sum);
    }
    return largest;
  }

  bool could_win(const Stretch& a, const Stretch& b) {
    const T apart = squared_distance(centre(a), centre(b));
    const T best = best_.squared_distance * (1 - 1e-12);
    const auto by_balls = square(sqrt(apart) + radii_[a.node] + radii_[b.node]) > best;
    if (!any(by_balls) || a.node == b.node || std::max(a.size(), b.size()) > kShort / 2)
      return any(by_balls);
    // In many dimensions few points lie on the far side of their ball. For p in a and q in b,
    // |p - q|^2 = |p - c_b|^2 + |q - c_a|^2 - |c_a - c_b|^2 - 2 (p - c_a) . (q - c_b).
    return any(farthest(centre(b), a) + farthest(centre(a), b) - apart +
                   2.0 * radii_[a.node] * radii_[b.node] >
               best);
  }

  // `a` is `b`, or lies before it at the same depth.
  void search(const Stretch& a, const Stretch& b) {
    if (!could_win(a, b)) return;
    if (++visits_ % 64 == 0) checkpoint();
    if (a.node >= first_leaf_) {
      for (Index i = a.from; i < a.to; ++i) {
        if (!any(farthest(point(i), b) > best_.squared_distance)) continue;
        for (Index j = std::max(b.from, i + 1); j < b.to; ++j) consider(i, j);
      }
    } else if (a.node == b.node) {
      search(a.left(), a.right());
      search(a.left(), a.left());
      search(a.right(), a.right());
    } else {
      for (const Stretch& early : {a.left(), a.right()}) {
        for (const Stretch& late : {b.right(), b.left()}) search(early, late);
      }
    }
  }

  View<T> points_;
  Index dimensions_ = 1;
  Index first_leaf_ = 1;

  std::vector<T> centres_;
  std::vector<T> radii_;
  Pair best_;

  Index visits_ = 0;
};

}  // namespace breakstat
