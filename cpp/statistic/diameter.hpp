// The largest distance between two points of a path, without trying most pairs.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

// Stretches of the path are wrapped in balls, halved down to leaves of a few points. Two stretches
// are passed over when a bound shows that none of their pairs is farther apart than the best so
// far. Each resample needs other pairs, so here the SIMD lanes carry the points of a leaf.
class Diameter {
 public:
  struct Pair {
    double squared_distance = 0;
    Index first = 0;
    Index second = 1;
  };

  // `points` has one row of `dimensions` values for each point.
  Pair find(View<double> points, Index dimensions) {
    return find(points.data(), 1, points.size() / dimensions, dimensions);
  }

  template <class T>
  T squared(View<T> points, Index dimensions) {
    return from_lanes<T>([&](Index lane) {
      const double* const cells = reinterpret_cast<const double*>(points.data()) + lane;
      return find(cells, kWidth<T>, points.size() / dimensions, dimensions).squared_distance;
    });
  }

 private:
  static constexpr Index kLeafSize = std::max<Index>(16, kLanes);
  using PerPoint = std::array<Lanes, kLeafSize / kLanes>;

  // The leaves from ... to - 1.
  struct Stretch {
    Index node;
    Index from;
    Index to;

    // Leaves have the odd nodes, and a longer stretch the even one at which it is halved.
    static Stretch of(Index from, Index to) {
      return {to - from == 1 ? from + to : (from + to) / 2 * 2, from, to};
    }

    Index size() const { return to - from; }
    Stretch left() const { return of(from, node / 2); }
    Stretch right() const { return of(node / 2, to); }
  };

  Pair find(const double* cells, Index stride, Index count, Index dimensions);
  void arrange(const double* cells, Index stride);
  void wrap(const Stretch& stretch);
  void search(const Stretch& a, const Stretch& b);
  void search_leaves(const Stretch& a, const Stretch& b);
  bool is_in_reach(const Stretch& a, const Stretch& b, double apart) const;
  void consider(Index i, Index among);

  double* centre(const Stretch& stretch) { return scalars(&centres_[stretch.node * row_]); }
  double squared_gap(const Stretch& a, const Stretch& b) const;
  PerPoint squared_distances(const double* origin, Index stride, Index leaf) const;
  static double largest(const PerPoint& values);

  Index count_ = 0;
  Index dimensions_ = 0;
  Index row_ = 0;                      // The lanes that a centre fills.
  std::vector<PerPoint> coordinates_;  // For each leaf and dimension. The last point pads its leaf.
  std::vector<Lanes> centres_;
  Values radii_;
  Pair best_;
};

}  // namespace breakstat
