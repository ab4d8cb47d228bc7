#include "segment/step_fit.hpp"

#include <queue>

#include "model/steps.hpp"
#include "segment/likelihood.hpp"

namespace breakstat {

Index best_split(View<double> sums, Index from, Index to, Index fallback) {
  const double level = (sums[to] - sums[from]) / static_cast<double>(to - from);
  double best = 0;
  for (Index k = from + kShortestSegment; k <= to - kShortestSegment; ++k) {
    const auto left = static_cast<double>(k - from);
    const double fit = square(sums[k] - sums[from] - left * level);
    const double room = left * static_cast<double>(to - k);
    if (fit * (1 - 1e-9) > best * room) {
      best = fit / room;
      fallback = k;
    }
  }
  return fallback;
}

StepFit::StepFit(View<double> x, const Indices& changes, std::optional<OrderRange> orders)
    : x_(x), orders_(orders), model_({}, x.size()) {
  add(changes);
  refit();
}

void StepFit::refit() {
  poll_interrupt();
  residuals_ = remove_steps(x_, changes_);
  const Index segments = length_of(changes_) + 1;
  OrderRange orders = orders_.value_or(OrderRange{});
  // Centring short segments leaves a slight negative correlation at every lag, which a long model
  // would add up. So the order is held to what the length of a segment supports.
  orders.highest =
      std::clamp(order_range(x_.size() / segments).highest, orders.lowest, orders.highest);
  const double levels =
      doubt_.levels + doubt_.levels_per_change * static_cast<double>(segments - 1);
  model_ = fit_yule_walker(residuals_, orders, orders_ && segments > 1 ? levels : 0);
  if (orders_) return scorer_.prepare(x_, residuals_, model_);
  const auto freedom = static_cast<double>(std::max<Index>(x_.size() - segments, 1));
  scorer_.prepare(x_, model_.innovation_variance() * static_cast<double>(x_.size()) / freedom);
}

void StepFit::doubt(const Doubt& doubt) {
  doubt_ = doubt;
  refit();
}

Contrast StepFit::contrast_of(Index j) const {
  return {j == 0 ? 0 : changes_[j - 1], changes_[j],
          j + 1 == length_of(changes_) ? x_.size() : changes_[j + 1]};
}

// The score, but far below any threshold for a change that cannot stand.
double StepFit::strength(const Contrast& contrast) const {
  if (scorer_.jump(contrast) == 0) return -HUGE_VAL;
  // A loud stretch of this many values can hide as much variance again in its fitted steps.
  constexpr double kFewValues = 20;
  const Index shorter = std::min(contrast.left(), contrast.right());
  const double excess = sqrt(std::clamp(scorer_.loudness(contrast) / doubt_.loudness, 1.0,
                                        1 + kFewValues / static_cast<double>(shorter)));
  const double score = scorer_.score(contrast, scorer_.deviation(contrast) * excess,
                                     scale_penalty(x_.size(), contrast));
  if (shorter >= kShortestSegment) return score;
  constexpr double kFarBelow = 100;  // The order among such changes stays as it is.
  return -kFarBelow - 1 / (kFarBelow + score);
}

Values StepFit::scores() const {
  Values scores(changes_.size());
  for (Index j = 0; j < length_of(scores); ++j) scores[j] = strength(contrast_of(j));
  return scores;
}

void StepFit::add(const Indices& changes) {
  changes_.insert(changes_.end(), changes.begin(), changes.end());
  std::sort(changes_.begin(), changes_.end());
  changes_.erase(std::unique(changes_.begin(), changes_.end()), changes_.end());
}

void StepFit::prune(double threshold, Index keep) { remove_weakest(threshold, keep, true); }

void StepFit::prune_by_size(double threshold) { remove_weakest(threshold, 0, false); }

void StepFit::remove_weakest(double threshold, Index keep, bool penalised) {
  // A linked list of the changes, between the two ends of the series.
  struct Node {
    Index at, previous, next;
    double score;
  };
  const Index count = length_of(changes_);
  std::vector<Node> nodes{{0, 0, 1, 0}};
  for (Index j = 1; j <= count; ++j) nodes.push_back({changes_[j - 1], j - 1, j + 1, 0});
  nodes.push_back({x_.size(), count, count + 1, 0});

  using Entry = std::pair<double, Index>;
  std::priority_queue<Entry, std::vector<Entry>, std::greater<>> weakest;
  const auto rescore = [&](Index j) {
    if (j < 1 || j > count) return;
    Node& node = nodes[j];
    const Contrast contrast{nodes[node.previous].at, node.at, nodes[node.next].at};
    node.score = strength(contrast) + (penalised ? 0 : scale_penalty(x_.size(), contrast));
    if (node.score <= threshold) weakest.emplace(node.score, j);
  };
  for (Index j = 1; j <= count; ++j) rescore(j);

  for (Index remaining = count; remaining > keep && !weakest.empty();) {
    const auto [score, j] = weakest.top();
    weakest.pop();
    Node& node = nodes[j];
    if (score != node.score) continue;  // A neighbour has gone since, or the change itself.
    node.score = std::nan("");
    nodes[node.previous].next = node.next;
    nodes[node.next].previous = node.previous;
    rescore(node.previous);
    rescore(node.next);
    if (--remaining % 4096 == 0) poll_interrupt();
  }
  changes_.clear();
  for (Index j = nodes[0].next; j <= count; j = nodes[j].next) changes_.push_back(nodes[j].at);
}

void StepFit::split(double threshold) {
  Indices found;
  for_each_segment(changes_, x_.size(), [&](Index from, Index to) {
    const Index at = best_split(scorer_.sums(), from, to, from);
    if (at > from && strength({from, at, to}) > threshold) found.push_back(at);
  });
  add(found);
}

void StepFit::refine() {
  poll_interrupt();
  const Index count = length_of(changes_);
  if (independent()) {
    for (Index j = 0; j < count; ++j) {
      const Contrast contrast = contrast_of(j);
      changes_[j] = best_split(scorer_.sums(), contrast.from, contrast.to, contrast.at);
    }
    return;
  }
  const ShiftCost cost(model_.coefficients());
  const Values means = segment_means(x_, changes_);
  Values gradient = remove_steps(x_, changes_);
  cost.to_gradient<double>(gradient);
  for (Index j = 0, previous = 0; j < count; ++j) {
    const Contrast contrast = contrast_of(j);
    const double jump = means[j + 1] - means[j];
    double least = 0;
    const auto consider = [&](Index k, double rise) {
      if (rise > least - 1e-6 * square(jump)) return;
      least = rise;
      changes_[j] = k;
    };
    const Index lowest = std::max(contrast.from, previous) + kShortestSegment;
    cost.walk<double>(gradient, contrast.at, std::min(lowest, contrast.at), jump, consider);
    cost.walk<double>(gradient, contrast.at, std::max(contrast.to - kShortestSegment, contrast.at),
                      jump, consider);
    previous = contrast.at;
  }
}

}  // namespace breakstat
