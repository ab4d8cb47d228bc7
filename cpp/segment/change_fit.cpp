#include "segment/change_fit.hpp"

#include <queue>

namespace breakstat {

OrderRange ChangeFit::supported(OrderRange orders) const {
  const Index most = order_range(n() / (length_of(changes_) + 1)).highest;
  return {orders.lowest, std::clamp(most, orders.lowest, orders.highest)};
}

double ChangeFit::hidden_levels(Index coefficients) const {
  if (independent() || changes_.empty()) return 0;
  return doubt_.levels + doubt_.levels_per_slow_column * background_->slow_columns() +
         doubt_.levels_per_change * static_cast<double>(coefficients * length_of(changes_));
}

void ChangeFit::doubt(const Doubt& doubt) {
  doubt_ = doubt;
  noise_fitted_.reset();
  refit();
}

void ChangeFit::assign(const Indices& changes) {
  changes_.clear();
  add(changes);
}

void ChangeFit::start_from(const Indices& changes) {
  assign(changes);
  refit();
}

void ChangeFit::refit_background() {
  if (!has_background() || background_fitted_ == changes_) return;
  fit_background();
  background_fitted_ = changes_;
  noise_fitted_.reset();
  refined_.reset();
}

void ChangeFit::refit() {
  refit_background();
  if (noise_fitted_ == changes_) return;
  poll_interrupt();
  fit_noise();
  noise_fitted_ = changes_;
  refined_.reset();
}

void ChangeFit::refine() {
  if (changes_.empty() || refined_ == changes_) return;
  const Indices before = changes_;
  move_changes();
  if (changes_ == before) refined_ = changes_;
}

Contrast ChangeFit::contrast_of(Index j) const {
  return {j == 0 ? 0 : changes_[j - 1], changes_[j],
          j + 1 == length_of(changes_) ? x_.size() : changes_[j + 1]};
}

// The score, but far below any threshold for a change that cannot stand.
double ChangeFit::strength(const Contrast& contrast) const {
  const auto [size, loudness] = weigh(contrast);
  if (size == -HUGE_VAL) return size;
  // A loud stretch of this many values can hide as much variance again in its fitted steps.
  constexpr double kFewValues = 20;
  const Index shorter = std::min(contrast.left(), contrast.right());
  const double excess = sqrt(
      std::clamp(loudness / doubt_.loudness, 1.0, 1 + kFewValues / static_cast<double>(shorter)));
  const double score = size / excess - scale_penalty(n(), contrast);
  if (shorter >= shortest_) return score;
  constexpr double kFarBelow = 100;  // The order among such changes stays as it is.
  return -kFarBelow - 1 / (kFarBelow + score);
}

Values ChangeFit::scores() const {
  Values scores(changes_.size());
  for (Index j = 0; j < length_of(scores); ++j) scores[j] = strength(contrast_of(j));
  return scores;
}

void ChangeFit::add(const Indices& changes) {
  changes_.insert(changes_.end(), changes.begin(), changes.end());
  std::sort(changes_.begin(), changes_.end());
  changes_.erase(std::unique(changes_.begin(), changes_.end()), changes_.end());
}

void ChangeFit::prune(double threshold, Index keep) { remove_weakest(threshold, keep, true); }

void ChangeFit::prune_by_size(double threshold) { remove_weakest(threshold, 0, false); }

void ChangeFit::remove_weakest(double threshold, Index keep, bool penalised) {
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

void ChangeFit::split(double threshold) {
  Indices found;
  for_each_segment(changes_, n(), [&](Index from, Index to) {
    const Index at = best_place(from, to, from);
    if (at > from && strength({from, at, to}) > threshold) found.push_back(at);
  });
  add(found);
}

void ChangeFit::move_changes() {
  for (Index j = 0; j < length_of(changes_); ++j) {
    if (j % 1024 == 0) poll_interrupt();
    const Contrast contrast = contrast_of(j);
    changes_[j] = best_place(contrast.from, contrast.to, contrast.at);
  }
}

}  // namespace breakstat
