// Step functions: finding one step, and taking steps out of a series.
#pragma once

#include "model/model.hpp"
#include "model/partial_sums.hpp"

namespace breakstat {

// Of neighbouring locations, only those that differ by less than this can be tied, however coarse
// the data: a path moves by about 1 / n a step.
inline double tie_margin(double tolerance, Index n) {
  constexpr double kShareOfStep = 0.01;
  return smaller(tolerance, kShareOfStep / static_cast<double>(n));
}

template <class T>
struct Split {
  T location;     // The number of observations before the step.
  T partial_sum;  // S_k there, the sum of the centred values before it.
  T peak;         // The largest weight(k) |S_k|.
};

// The first k in 1 ... n - 1 that maximises weight(k) |S_k|: (3.2) in Kirch (2008). A later k has
// to win by more than the tolerance.
template <class T, class Weight = decltype(kUnweighted)>
Split<T> find_split(View<T> x, T centre, double tolerance, Weight weight = kUnweighted) {
  constexpr Index kStretch = 8;
  poll_interrupt_if_long(x.size());
  const Index last = x.size() - 1;
  const T margin(1 - tie_margin(tolerance, x.size()));
  const auto consider = [margin](Split<T>& best, const Split<T>& other) {
    const auto better = other.peak * margin > best.peak;
    best = {choose(better, other.location, best.location),
            choose(better, other.partial_sum, best.partial_sum), larger(best.peak, other.peak)};
  };

  // Following the location costs more than the sums. So first only its stretch is found,
  Split<T> stretch{T(0.0), T(0.0), T(0.0)};
  PartialSums<T> sums(x, centre);
  const auto take_stretch = [&](Index from, Index count) {
    const T before = sums.latest();
    consider(stretch, {T(static_cast<double>(from)), before, sums.largest(count, weight)});
  };
  for (Index s = 0; s < last / kStretch; ++s) take_stretch(s * kStretch, kStretch);
  take_stretch(last - last % kStretch, last % kStretch);

  // and then each lane walks through its own.
  std::array<Index, kWidth<T>> starts;
  for (Index lane = 0; lane < kWidth<T>; ++lane) {
    starts[lane] = static_cast<Index>(lane_of(stretch.location, lane));
  }
  Split<T> split{T(1.0), x[0] - centre, T(0.0)};
  T k = stretch.location;
  T sum = stretch.partial_sum;
  for (Index j = 0; j < kStretch; ++j) {
    const auto row = [&](Index lane) { return std::min(starts[lane] + j, last - 1); };
    sum += from_lanes<T>([&](Index lane) { return lane_of(x[row(lane)], lane); }) - centre;
    k += 1.0;
    const T size = abs(sum) * from_lanes<T>([&](Index lane) { return weight(row(lane) + 1); });
    consider(split, {k, sum, choose(k > T(static_cast<double>(last)), T(0.0), size)});
  }
  return split;
}

// Centres both sides of a split: (3.1) in Kirch (2008).
template <class T>
void remove_split(Span<T> x, T centre, const Split<T>& split) {
  const T before = centre + split.partial_sum / split.location;
  const T after = centre - split.partial_sum / (static_cast<double>(x.size()) - split.location);
  poll_interrupt_if_long(x.size());
  T rows_left = split.location;
  Index t = 0;
  for (; t + 4 <= x.size(); t += 4, rows_left -= 4.0) {
    for (Index j = 0; j < 4; ++j) {
      x[t + j] -= choose(T(static_cast<double>(j)) < rows_left, before, after);
    }
  }
  for (; t < x.size(); ++t, rows_left -= 1.0) x[t] -= choose(T(0.0) < rows_left, before, after);
}

// The same for a series without its background, which is fitted again together with the step.
template <class T>
void remove_split(Span<T> x, T centre, Split<T> split, const Background& background) {
  split.partial_sum /= from_lanes<T>([&](Index lane) {
    return background.share_of_step(static_cast<Index>(lane_of(split.location, lane)));
  });
  remove_split(x, centre, split);
  background.project(x);
}

// The location of the largest |S_k|, or of the largest weights[k] |S_k|.
Index estimate_change(View<double> x, double tolerance, View<double> weights = {});

Values segment_means(View<double> x, View<Index> changes);
Values remove_steps(View<double> x, View<Index> changes);

// The noise within this many values of a change tells how loud it is there, to about a fifth.
constexpr Index kNearChange = 25;

// So even noise is often this much louder there than on the whole.
constexpr double kChanceLoudness = 1.25;

// The mean is a step function with these changes, on top of the background.
class Steps : public Model {
 public:
  Steps(View<double> scores, Indices changes, const Background& background = kNoBackground);

  View<double> scores() const { return scores_; }
  View<Index> changes() const override { return changes_; }
  View<double> residuals() const override { return residuals_; }

 private:
  View<double> scores_;
  Indices changes_;
  Values residuals_;
};

// The first position whose value is the largest up to the tolerance. NaNs are passed over.
Index first_largest(View<double> path, double tolerance);

// The same where the largest value is known.
Index first_reaching(View<double> path, double largest, double tolerance);

}  // namespace breakstat
