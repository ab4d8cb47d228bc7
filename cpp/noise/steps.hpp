// Step functions: finding one step, and taking steps out of a series.
#pragma once

#include "runtime/lanes.hpp"

namespace breakstat {

template <class T>
struct Split {
  T location;     // The number of observations before the step.
  T partial_sum;  // S_k there, the sum of the centred values before it.
};

// The first k in 1 ... n - 1 that maximises weight(k) |S_k|: (3.2) in Kirch (2008). A later k has
// to win by more than the tolerance.
template <class T, class Weight>
Split<T> find_split(View<T> x, T centre, double tolerance, const Weight& weight) {
  Split<T> split{T(1.0), x[0] - centre};
  T sum(0.0);
  T best(0.0);
  T k(0.0);
  const T margin(1 - smaller(tolerance, 0.01 / static_cast<double>(x.size())));
  for (Index t = 0; t + 1 < x.size(); ++t) {
    sum += x[t] - centre;
    k += 1.0;
    const T size = abs(sum) * weight(t + 1);
    const auto better = size * margin > best;
    best = larger(best, size);
    split.location = choose(better, k, split.location);
    split.partial_sum = choose(better, sum, split.partial_sum);
  }
  return split;
}

template <class T>
Split<T> find_split(View<T> x, T centre, double tolerance) {
  return find_split(x, centre, tolerance, [](Index /*k*/) { return 1.0; });
}

// Centres both sides of a split: (3.1) in Kirch (2008).
template <class T>
void remove_split(Span<T> x, T centre, const Split<T>& split) {
  const T before = centre + split.partial_sum / split.location;
  const T after = centre - split.partial_sum / (static_cast<double>(x.size()) - split.location);
  T k(0.0);
  for (T& value : x) {
    value -= choose(k < split.location, before, after);
    k += 1.0;
  }
}

// Calls visit(from, to) for each segment that the increasing `changes` cut 0 ... n into.
template <class Visit>
void for_each_segment(View<Index> changes, Index n, const Visit& visit) {
  Index from = 0;
  for (const Index change : changes) {
    visit(from, change);
    from = change;
  }
  visit(from, n);
}

// The location of the largest |S_k|.
Index estimate_change(View<double> x, double tolerance);

Values segment_means(View<double> x, View<Index> changes);
Values remove_steps(View<double> x, View<Index> changes);

// The first position whose value is the largest up to the tolerance. NaNs are passed over.
Index first_largest(View<double> path, double tolerance);

}  // namespace breakstat
