// The contrasts that the scan at many bandwidths looks at.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "statistic/contrast.hpp"

namespace breakstat {

// Narrow windows have more chances to be large, which this evens out (Dümbgen and Spokoiny 2001).
inline double scale_penalty(Index n, const Contrast& contrast) {
  const double bandwidth = 2 * static_cast<double>(contrast.left() * contrast.right()) /
                           static_cast<double>(contrast.to - contrast.from);
  return std::sqrt(2 * std::log(static_cast<double>(n) / bandwidth));
}

constexpr double kLowestScore = -10;  // No penalty is as large.

// The contrasts that are scanned: each bandwidth G at every third of G, which keeps their number
// below 3 n, and near the ends with a shorter outer window.
class ScanGrid {
 public:
  ScanGrid(Index n, Indices bandwidths) : n_(n), bandwidths_(std::move(bandwidths)) {
    for (const Index width : bandwidths_) {
      for (Index outer = width / 2; outer >= shortest_outer(width); outer /= 2) {
        for (const Contrast& contrast : at_ends(width, outer)) ends_.push_back(contrast);
      }
    }
  }

  // Up to n / 2, each 1.5 times the last.
  static Indices default_bandwidths(Index n) {
    constexpr Index kNarrowest = 5;  // Means of fewer values follow the tails of the noise.
    Indices widths;
    for (Index width = std::clamp<Index>(n / 4, kShortestSegment, kNarrowest); 2 * width <= n;
         width += width / 2) {
      widths.push_back(width);
    }
    return widths;
  }

  static Index stride(Index width) { return std::max<Index>(width / 3, 1); }

  // A change still nearer to an end is seen as well at a narrower bandwidth.
  static Index shortest_outer(Index width) { return std::max(kShortestSegment, width / 8); }

  std::array<Contrast, 2> at_ends(Index width, Index outer) const {
    return {{{0, outer, outer + width}, {n_ - outer - width, n_ - outer, n_}}};
  }

  Index n() const { return n_; }
  const Indices& bandwidths() const { return bandwidths_; }
  const std::vector<Contrast>& ends() const { return ends_; }

 private:
  Index n_;
  Indices bandwidths_;
  std::vector<Contrast> ends_;
};

}  // namespace breakstat
