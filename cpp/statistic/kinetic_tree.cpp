// The Kolmogorov-Smirnov path needs the largest entry of every row, so no row can be skipped. Each
// entry n C_k(x) - k C_n(x) is a line in k between two arrivals, and a kinetic tournament (Basch,
// Guibas and Hershberger 1999) follows the highest and the lowest line.
#include "runtime/watchdog.hpp"
#include "statistic/kolmogorov_smirnov.hpp"

namespace breakstat {
namespace {

class KineticTree {
 public:
  explicit KineticTree(const Marginal& marginal) : n_(marginal.size()) {
    while (leaves_ < marginal.distinct()) leaves_ *= 2;
    nodes_.resize(2 * leaves_);
    for (Index code = 0; code < leaves_; ++code) {
      const Counts counts{
          0, code < marginal.distinct() ? static_cast<Code>(marginal.counts[code]) : 0};
      nodes_[leaves_ + code] = {counts, counts, counts, HUGE_VAL};
    }
  }

  // Takes in value k, and returns the largest |entry| of row k.
  Index add(Index code, Index k) {
    Node& leaf = nodes_[leaves_ + code];
    ++leaf.total.so_far;
    leaf.highest = leaf.lowest = leaf.total;
    for (Index i = (leaves_ + code) / 2; i >= 1; i /= 2) nodes_[i].expiry = 0;
    refresh(1, k);
    return std::max(entry(nodes_[1].highest, k), -entry(nodes_[1].lowest, k));
  }

 private:
  // Of the values in a range of codes.
  struct Counts {
    Code so_far = 0;
    Code in_all = 0;

    Counts operator+(Counts other) const { return {so_far + other.so_far, in_all + other.in_all}; }
    Counts operator-(Counts other) const { return {so_far - other.so_far, in_all - other.in_all}; }
  };

  struct Node {
    Counts total;
    Counts highest;  // The leading part of the node's range with the highest entry.
    Counts lowest;
    double expiry = 0;  // From this k on, a winner here or below may be another.
  };

  Index entry(Counts counts, Index k) const { return n_ * counts.so_far - k * counts.in_all; }

  void refresh(Index i, Index k) {
    Node& node = nodes_[i];
    if (node.expiry > static_cast<double>(k)) return;
    refresh(2 * i, k);
    refresh(2 * i + 1, k);
    const Node& left = nodes_[2 * i];
    const Node& right = nodes_[2 * i + 1];
    node.total = left.total + right.total;
    node.expiry = smaller(left.expiry, right.expiry);
    // The longer range's line falls faster, so it can only go from above to below.
    const auto is_above = [&](Counts longer, Counts shorter) {
      const Counts gap = longer - shorter;
      if (entry(gap, k) <= 0) return false;
      node.expiry = smaller(node.expiry, static_cast<double>(n_ * gap.so_far) / gap.in_all);
      return true;
    };
    const Counts high = left.total + right.highest;
    const Counts low = left.total + right.lowest;
    node.highest = is_above(high, left.highest) ? high : left.highest;
    node.lowest = is_above(low, left.lowest) ? left.lowest : low;
  }

  Index n_;
  Index leaves_ = 1;
  std::vector<Node> nodes_;
};

}  // namespace

Values kolmogorov_smirnov_path(const Marginal& marginal) {
  const Index n = marginal.size();
  const double unit = 1 / std::pow(static_cast<double>(n), 1.5);
  KineticTree tree(marginal);
  Values path = undefined_path(n);
  for (Index k = 1; k < n; ++k) {
    if (k % 4096 == 0) poll_interrupt();
    path[k] = unit * static_cast<double>(tree.add(static_cast<Index>(marginal.codes[k - 1]), k));
  }
  return path;
}

}  // namespace breakstat
