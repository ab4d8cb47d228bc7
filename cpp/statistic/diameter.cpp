#include "statistic/diameter.hpp"

namespace breakstat {
namespace {

// A later pair has to win by more than rounding, and no bound may lose it to rounding.
constexpr double kTolerance = 1e-12;

// Halving a stretch of so few leaves seldom rules out enough to pay.
constexpr Index kFewLeaves = 4;

}  // namespace

inline double Diameter::largest(const PerPoint& values) {
  Lanes result = values[0];
  for (const Lanes& value : values) result = larger(result, value);
  return xsimd::reduce_max(result);
}

inline double Diameter::squared_gap(const Stretch& a, const Stretch& b) const {
  Lanes sum(0.0);
  for (Index i = 0; i < row_; ++i) {
    const Lanes gap = centres_[a.node * row_ + i] - centres_[b.node * row_ + i];
    sum = mul_add(gap, gap, sum);
  }
  return xsimd::reduce_add(sum);
}

inline auto Diameter::squared_distances(const double* origin, Index stride, Index leaf) const
    -> PerPoint {
  PerPoint sums;
  sums.fill(0.0);
#pragma GCC unroll 2
  for (Index d = 0; d < dimensions_; ++d) {
    for (Index i = 0; i < length_of(sums); ++i) {
      const Lanes gap = origin[d * stride] - coordinates_[leaf * dimensions_ + d][i];
      sums[i] = mul_add(gap, gap, sums[i]);
    }
  }
  return sums;
}

void Diameter::arrange(const double* cells, Index stride) {
  const Index leaves = divide_up(count_, kLeafSize);
  const Index dimensions = dimensions_;
  resize_interruptibly(coordinates_, leaves * dimensions);
  for (Index leaf = 0; leaf < leaves; ++leaf) {
    for (Index i = 0; i < kLeafSize / kLanes; ++i) {
      PerLane<const double*> points;
      for (Index lane = 0; lane < kLanes; ++lane) {
        const Index point = std::min(leaf * kLeafSize + i * kLanes + lane, count_ - 1);
        points[lane] = cells + point * dimensions * stride;
      }
      PerPoint* const out = &coordinates_[leaf * dimensions];
      for (Index d = 0; d < dimensions; ++d) {
        out[d][i] = from_lanes([&](Index lane) { return points[lane][d * stride]; });
      }
    }
  }
}

void Diameter::wrap(const Stretch& stretch) {
  double* const middle = centre(stretch);
  if (stretch.size() == 1) {
    for (Index d = 0; d < dimensions_; ++d) {
      Lanes sum(0.0);
      for (const Lanes& part : coordinates_[stretch.from * dimensions_ + d]) sum += part;
      middle[d] = xsimd::reduce_add(sum) / kLeafSize;
    }
    radii_[stretch.node] = sqrt(largest(squared_distances(middle, 1, stretch.from)));
    return;
  }
  if (stretch.size() > 256) poll_interrupt();
  const Stretch left = stretch.left();
  const Stretch right = stretch.right();
  wrap(left);
  wrap(right);
  for (Index d = 0; d < dimensions_; ++d) middle[d] = 0.5 * (centre(left)[d] + centre(right)[d]);
  radii_[stretch.node] =
      0.5 * sqrt(squared_gap(left, right)) + larger(radii_[left.node], radii_[right.node]);
}

// Tries point i against all points of a leaf.
void Diameter::consider(Index i, Index among) {
  const double* const origin = scalars(coordinates_[i / kLeafSize * dimensions_].data());
  const PerPoint distances = squared_distances(origin + i % kLeafSize, kLeafSize, among);
  const double most = largest(distances);
  if (most <= best_.squared_distance * (1 + kTolerance)) return;
  const Index other = among * kLeafSize + find_at_least({scalars(distances.data()), kLeafSize},
                                                        most * (1 - kTolerance));
  best_ = {most, std::min(i, other), std::max(i, other)};
}

inline bool Diameter::is_in_reach(const Stretch& a, const Stretch& b, double apart) const {
  return square(sqrt(apart) + radii_[a.node] + radii_[b.node]) >
         best_.squared_distance * (1 - kTolerance);
}

// In many dimensions few points lie on the far side of their ball. For p in a and q in b,
// |p - q|^2 = |p - c_b|^2 + |q - c_a|^2 - |c_a - c_b|^2 - 2 (p - c_a) . (q - c_b).
void Diameter::search_leaves(const Stretch& a, const Stretch& b) {
  const double apart = squared_gap(a, b);
  if (!is_in_reach(a, b, apart)) return;
  const PerPoint from_b = squared_distances(centre(b), 1, a.from);
  const double rest = largest(squared_distances(centre(a), 1, b.from)) - apart +
                      2 * radii_[a.node] * radii_[b.node];
  const auto could_win = [&](double distance) {
    return distance + rest > best_.squared_distance * (1 - kTolerance);
  };
  if (!could_win(largest(from_b))) return;
  const Index first = a.from * kLeafSize;
  for (Index i = 0; i < std::min(kLeafSize, count_ - first); ++i) {
    if (could_win(scalars(from_b.data())[i])) consider(first + i, b.from);
  }
}

// `a` is `b`, or lies before it.
void Diameter::search(const Stretch& a, const Stretch& b) {
  if (!is_in_reach(a, b, squared_gap(a, b))) return;
  if (a.size() <= kFewLeaves && b.size() <= kFewLeaves) {
    for (Index i = a.from; i < a.to; ++i) {
      for (Index j = b.to - 1; j >= std::max(i, b.from); --j) {
        search_leaves(Stretch::of(i, i + 1), Stretch::of(j, j + 1));
      }
    }
    return;
  }
  if (a.size() * b.size() * dimensions_ > (1 << 12)) poll_interrupt();
  if (a.node == b.node) {
    search(a.left(), a.right());
    search(a.left(), a.left());
    search(a.right(), a.right());
  } else if (a.size() > b.size()) {
    search(a.left(), b);
    search(a.right(), b);
  } else {
    search(a, b.right());
    search(a, b.left());
  }
}

Diameter::Pair Diameter::find(const double* cells, Index stride, Index count, Index dimensions) {
  count_ = count;
  dimensions_ = dimensions;
  row_ = divide_up(dimensions, kLanes);
  const Stretch all = Stretch::of(0, divide_up(count, kLeafSize));
  centres_.assign(2 * all.size() * row_, 0.0);
  radii_.resize(2 * all.size());
  arrange(cells, stride);
  wrap(all);

  // The two leaves whose centres lie farthest apart give a first distance to beat.
  best_ = {};
  const auto farthest_from = [&](const Stretch& origin) {
    Index found = 0;
    double most = 0;
    for (Index leaf = 0; leaf < all.size(); ++leaf) {
      const double gap = squared_gap(origin, Stretch::of(leaf, leaf + 1));
      found = gap > most * (1 + 1e-9) ? leaf : found;
      most = larger(most, gap);
    }
    return Stretch::of(found, found + 1);
  };
  const Stretch outermost = farthest_from(all);
  search_leaves(outermost, farthest_from(outermost));
  search(all, all);
  return best_;
}

}  // namespace breakstat
