#include "simulate/metrics.hpp"

#include <algorithm>

namespace breakstat {
namespace {

// The largest distance from one of these to the nearest of the others.
Index farthest(const Indices& these, const Indices& others, Index n) {
  Index largest = 0;
  for (const Index k : these) {
    const auto next = std::lower_bound(others.begin(), others.end(), k);
    largest = std::max(largest, std::min(next == others.end() ? n : *next - k,
                                         next == others.begin() ? n : k - next[-1]));
  }
  return largest;
}

// Calls visit(j, own, other, shared) with the lengths of true segment j, of each found segment that
// overlaps it, and of their overlap.
template <class Visit>
void for_each_overlap(const Indices& truth, const Indices& found, Index n, const Visit& visit) {
  const auto edge = [n](const Indices& changes, Index j) {
    return static_cast<double>(j == 0 ? 0 : j > length_of(changes) ? n : changes[j - 1]);
  };
  for (Index j = 0, i = 0; j <= length_of(truth);) {
    const double end = std::min(edge(truth, j + 1), edge(found, i + 1));
    visit(j, edge(truth, j + 1) - edge(truth, j), edge(found, i + 1) - edge(found, i),
          end - std::max(edge(truth, j), edge(found, i)));
    if (edge(truth, j + 1) == end) ++j;
    if (edge(found, i + 1) == end) ++i;
  }
}

}  // namespace

double hausdorff(const Indices& truth, const Indices& found, Index n) {
  return static_cast<double>(std::max(farthest(truth, found, n), farthest(found, truth, n)));
}

// On a line, pairing the earliest two that are near enough gives the most pairs.
double f1_score(const Indices& truth, const Indices& found, Index margin) {
  if (truth.empty() && found.empty()) return 1;
  double pairs = 0;
  for (Index j = 0, i = 0; j < length_of(truth) && i < length_of(found);) {
    const Index distance = found[i] - truth[j];
    if (std::abs(distance) <= margin) ++pairs;
    if (distance >= -margin) ++j;
    if (distance <= margin) ++i;
  }
  return 2 * pairs / static_cast<double>(truth.size() + found.size());
}

double covering(const Indices& truth, const Indices& found, Index n) {
  Values best(truth.size() + 1, 0.0);
  for_each_overlap(truth, found, n, [&](Index j, double own, double other, double shared) {
    best[j] = std::max(best[j], own * shared / (own + other - shared));
  });
  double total = 0;
  for (const double each : best) total += each;
  return total / static_cast<double>(n);
}

// Each value of an overlap disagrees with those that are in only one of its two segments.
double rand_index(const Indices& truth, const Indices& found, Index n) {
  double disagreements = 0;
  for_each_overlap(truth, found, n, [&](Index /*j*/, double own, double other, double shared) {
    disagreements += shared * (own + other - 2 * shared);
  });
  return 1 - disagreements / std::max(static_cast<double>(n) * static_cast<double>(n - 1), 1.0);
}

}  // namespace breakstat
